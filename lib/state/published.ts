import { type Dataset, needsNoFiles } from '../define/dataset.ts';
import { withReaders } from '../define/inputs.ts';
import { type TableDeclaration, tableDefinition } from '../define/model.ts';
import { PitwallError } from '../errors.ts';
import { fieldsAt } from '../iceberg/evolution.ts';
import { ancestry, currentSchema, type Snapshot } from '../iceberg/metadata.ts';
import { countRows } from '../iceberg/row-count.ts';
import type { Schema } from '../iceberg/schema.ts';
import type { Lake, Table } from '../iceberg/table.ts';
import type { Head } from './head.ts';
import { readHead } from './head.ts';
import { type Publication, publicationsOf } from './history.ts';
import { bronzeFolder } from './lake.ts';
import { OPS_TABLES } from './ops-tables.ts';

/** The property of a snapshot's summary that numbers the publication of which it is part. */
export const PUBLICATION = 'pitwall.publication';

export interface PublishedTable {
  readonly declaration: TableDeclaration;
  readonly table: Table;
  readonly snapshot: Snapshot;
  readonly rows: number;
}

/** The columns that the table had when the snapshot was written. */
export const schemaOf = ({ table: { metadata }, snapshot }: PublishedTable): Schema =>
  metadata.schemas.find((each) => each['schema-id'] === snapshot['schema-id']) ?? currentSchema(metadata);

/** A point in a dataset's history: after so many publications, at this time. */
export interface Moment {
  readonly publications: number;
  readonly time: number;
}

const LATEST = Number.POSITIVE_INFINITY;

/**
 * A dataset's tables as its last complete run left them, or had by the given time. The head is
 * read first, so a run that is publishing meanwhile, or that died doing so, shows in none of them.
 */
export async function publishedTables(
  lake: Lake,
  dataset: Dataset,
  time = LATEST,
): Promise<PublishedTable[]> {
  const publications =
    time === LATEST
      ? (await readHead(lake.store, dataset.name)).publications
      : ((await publicationAt(lake, dataset, time))?.number ?? 0);
  return publications === 0 ? [] : tablesAt(lake, dataset.models, { publications, time });
}

/** The last publication by the given time, if there had been one. */
export async function publicationAt(
  { store }: Lake,
  { name }: Dataset,
  time: number,
): Promise<Publication | undefined> {
  const kept = await publicationsOf(store, name, await readHead(store, name));
  const publication = kept.find(({ at }) => at <= time);
  if (!publication && (kept.at(-1)?.number ?? 1) > 1) throw expired(name, time);
  return publication;
}

/** The operations tables are a log, and are always read as they are now. */
export function opsTables(lake: Lake): Promise<PublishedTable[]> {
  return tablesAt(lake, OPS_TABLES, { publications: LATEST, time: LATEST });
}

/** All that a query may read: the datasets' tables and the operations tables. */
export async function visibleTables(
  lake: Lake,
  datasets: readonly Dataset[],
  time?: number,
): Promise<PublishedTable[]> {
  const groups = await Promise.all([
    ...datasets.map((dataset) => publishedTables(lake, dataset, time)),
    opsTables(lake),
  ]);
  return groups.flat();
}

/** Whether one of a published dataset's tables has since been dropped. */
export async function lacksTables(
  { catalog }: Lake,
  head: Head,
  tables: readonly TableDeclaration[],
): Promise<boolean> {
  if (!head.ledger) return false;
  return (await Promise.all(tables.map((table) => catalog.load(tableDefinition(table))))).includes(undefined);
}

/** The columns that a table has and its declaration does not: another engine added them, or the model lost them. */
export function undeclaredColumns({ declaration, table, snapshot }: PublishedTable): string[] {
  const { columns } = tableDefinition(declaration);
  return fieldsAt(table.metadata, snapshot).flatMap(({ name }) =>
    Object.hasOwn(columns, name) ? [] : [name],
  );
}

/** Those that have been run, or have files in bronze, or read the tables of one that has. */
export async function datasetsInUse({ store }: Lake, datasets: readonly Dataset[]): Promise<Dataset[]> {
  const used = await Promise.all(
    datasets.map(
      async (dataset) =>
        needsNoFiles(dataset) ||
        (await readHead(store, dataset.name)).ledger ||
        (await store.list(bronzeFolder(dataset.name))).length > 0,
    ),
  );
  return withReaders(
    datasets,
    datasets.filter((_, index) => used[index]),
  );
}

export async function tablesAt(
  lake: Lake,
  declared: readonly TableDeclaration[],
  moment: Moment,
): Promise<PublishedTable[]> {
  const tables = declared.map(async (declaration) => {
    const table = await lake.catalog.load(tableDefinition(declaration));
    const snapshot = table && snapshotAt(table, moment);
    return snapshot
      ? [{ declaration, table, snapshot, rows: await countRows(lake.store, table, snapshot) }]
      : [];
  });
  return (await Promise.all(tables)).flat();
}

function snapshotAt(table: Table, { publications, time }: Moment): Snapshot | undefined {
  const line = ancestry(table.metadata);
  const numbers = line.map(({ summary }) => Number(summary[PUBLICATION]));
  // Another engine's snapshot has no number, and is hidden if it builds on one that is.
  const last = numbers.findIndex((number) => number <= publications);
  const tooNew = numbers
    .slice(0, last < 0 ? undefined : last)
    .findLastIndex((number) => number > publications);
  const snapshot = line.slice(tooNew + 1).find((each) => each['timestamp-ms'] <= time);
  if (!snapshot && time !== LATEST && line.at(-1)?.['parent-snapshot-id']) throw expired(table.name, time);
  return snapshot;
}

function expired(name: string, time: number): PitwallError {
  return new PitwallError(
    `Maintenance has expired the state of ${name} at ${new Date(time).toISOString()}. ` +
      '`pitwall history` lists what is kept.',
  );
}
