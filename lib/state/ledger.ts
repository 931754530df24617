import { readDocument } from '../storage/documents.ts';
import type { ObjectStore } from '../storage/object-store.ts';
import type { CheckResult } from './check-result.ts';
import { amended, type FileList, filesIn, NO_FILES } from './file-list.ts';
import type { Head } from './head.ts';
import { stateFolder } from './lake.ts';
import type { LedgerFile } from './ledger-file.ts';
import type { Pins } from './pins.ts';

/** Stands for the batch of rows that have none: those of reference sources, and those that link to nothing. */
export const UNPLACED = 'unplaced';

export type RowStatus = 'kept' | 'superseded' | 'deleted' | 'outOfScope' | 'invalid' | 'waiting';

export interface Tally {
  readonly batch: string;
  readonly source: string;
  readonly status: RowStatus;
  readonly rows: number;
  /** How many of them are quarantined, or have a value that could not be parsed. */
  readonly faulty?: number;
  /** For invalid rows: how many are lines that could not be read at all. */
  readonly malformed?: number;
  /** The first few of the faulty ones, in the order of their text. */
  readonly samples?: readonly string[];
}

/** How a table was left. */
export interface TableRecord {
  /** Its snapshot then. Any other has another writer's changes, unless only compactions lie between. */
  readonly snapshotId?: string;
  /** The batches that have not been computed since another writer changed the table. */
  readonly doubtful?: readonly string[];
  /** For a table without batches: what its checks last found. */
  readonly checks?: readonly CheckResult[];
}

/** What the published tables were made from. */
export interface Ledger {
  /** Digests of the dataset's declaration, as far as it bears on staging and on the tables. */
  readonly stagingVersion: string;
  readonly modelVersion: string;
  /** A digest of the sources' rules, and by name those of each model, of its checks and of each rollup. Formats up to 3 have none. */
  readonly versions?: Readonly<Record<string, string>>;
  /** By name, the start of the SQL of each table and step, for the report. */
  readonly sql?: Readonly<Record<string, string>>;
  /** By `database.table`. */
  readonly tables?: Readonly<Record<string, TableRecord>>;
  /** How many of the dataset's erasures its rows have been through. */
  readonly erasures?: number;
  readonly pins?: Pins;
  /** By name, when each table with a `refreshEvery` was last refreshed. */
  readonly refreshed?: Readonly<Record<string, number>>;
  readonly nextFileId: number;
  readonly files: FileList;
  /** For each batch, a digest of all that went into it. */
  readonly fingerprints: Readonly<Record<string, string>>;
  /** For each batch, the reference rows that it refers to, as `column=value`; and for each of those, a digest of the rows. */
  readonly dependencies: Readonly<Record<string, readonly string[]>>;
  readonly referenceDigests: Readonly<Record<string, string>>;
  readonly tallies: readonly Tally[];
  /** The columns seen in files that Pitwall does not read, as `source.column`. */
  readonly unreadFields: readonly string[];
  /** The key of the file that holds each rollup. */
  readonly rollups: Readonly<Record<string, string>>;
}

/** A seed's SQL holds all its rows. */
export const keptSql = (sql: string): string => (sql.length > 20_000 ? `${sql.slice(0, 20_000)}...` : sql);

const EMPTY: Ledger = {
  stagingVersion: '',
  modelVersion: '',
  nextFileId: 0,
  files: NO_FILES,
  fingerprints: {},
  dependencies: {},
  referenceDigests: {},
  tallies: [],
  unreadFields: [],
  rollups: {},
};

export const ledgerFolder = (dataset: string): string => `${stateFolder(dataset)}/ledger`;
export const stagedFolder = (dataset: string): string => `${stateFolder(dataset)}/staged`;

/** Where a run stores the whole list of files, if it does. */
export const fileListKey = (dataset: string, runId: string): string =>
  `${stagedFolder(dataset)}/${runId}.json`;

export async function readLedger(store: ObjectStore, { ledger: key }: Pick<Head, 'ledger'>): Promise<Ledger> {
  if (!key) return EMPTY;
  const stored = await readDocument<Ledger>(store, key);
  // Up to format 3 a tally's status is its `fate`.
  const tallies = stored.tallies.map(({ fate, ...tally }: Tally & { fate?: RowStatus }) => ({
    ...tally,
    status: fate ?? tally.status,
  }));
  // Their `mentions` are not needed: without `versions` every batch is computed again.
  const ledger = { ...EMPTY, ...stored, tallies };
  // Format 1 lists the files in place.
  return Array.isArray(ledger.files) ? { ...ledger, files: amended(NO_FILES, ledger.files) } : ledger;
}

/** The files of a dataset's last publication. */
export async function publishedFiles(store: ObjectStore, head: Head): Promise<readonly LedgerFile[]> {
  return filesIn(store, (await readLedger(store, head)).files);
}

/** The keys of the files that a ledger refers to. */
export async function partsOf(store: ObjectStore, { files, rollups }: Ledger): Promise<string[]> {
  const staged = (await filesIn(store, files)).flatMap((file) => file.staged);
  const parts = staged.flatMap(({ part, first }) => (first ? [part, first.part] : part));
  return [...parts, ...Object.values(rollups), ...(files.base ? [files.base] : [])];
}
