import { randomBytes } from 'node:crypto';
import { groupBy, pack, sum } from '../collections.ts';
import { PitwallError } from '../errors.ts';
import type { ObjectStore } from '../storage/object-store.ts';
import { toDataFile, unmeasuredIds, type WrittenFile } from './data-file.ts';
import { OWN_SNAPSHOT, toDeleteFile } from './deletes.ts';
import { orRebuild } from './evolution.ts';
import {
  CommitConflict,
  FILES_A_MANIFEST,
  type Inherited,
  inheritEntries,
  inheritNothing,
} from './inherited-entries.ts';
import { locationOf } from './location.ts';
import { liveEntries, type ManifestEntry, Status, writeManifest } from './manifest.ts';
import {
  liveFiles,
  liveRows,
  type ManifestFile,
  readManifestList,
  writeManifestList,
} from './manifest-list.ts';
import { currentSchema, currentSnapshot, type Snapshot, type TableMetadata } from './metadata.ts';
import type { Table, TableId } from './table.ts';
import type { TableChange } from './table-change.ts';

/** A table with the metadata that its next snapshot is written under. */
interface NextTable extends TableId {
  readonly metadata: TableMetadata;
  /** Whether all its files go, named in the change or not. */
  readonly rebuild?: boolean;
}

/** Writes the manifests of a snapshot that applies `change` to `base`. Nothing refers to them yet. */
export async function writeSnapshot(
  store: ObjectStore,
  table: NextTable,
  base: Table | undefined,
  change: TableChange,
  summary: Readonly<Record<string, string>>,
): Promise<Snapshot> {
  const parent = base && currentSnapshot(base.metadata);
  const ids = {
    'snapshot-id': randomBytes(8).readBigUInt64LE() >> 1n,
    'parent-snapshot-id': parent?.['snapshot-id'],
    'sequence-number': table.metadata['last-sequence-number'] + 1,
  };
  const origin = { added_snapshot_id: ids['snapshot-id'], sequence_number: BigInt(ids['sequence-number']) };

  checkFieldIds(table, change.added);
  const before = base ? await readManifestList(store, base, parent).catch(unlessRebuilt(table, [])) : [];
  const { untouched, staying, going } = await inherit(store, table, base, before, change);
  const carried = [
    ...staying.map((entry) => ({ ...entry, status: Status.existing })),
    ...(change.leavesNoTrace ? [] : going).map((entry) => ({
      ...entry,
      status: Status.deleted,
      snapshot_id: origin.added_snapshot_id,
    })),
  ];
  const files = [
    ...change.added.map((file) => toDataFile(file, locationOf(store, file.key))),
    ...(change.deletions ?? []).map((each) => toDeleteFile(each, locationOf(store, each.added.key))),
  ];
  const added = files.map(
    (file): ManifestEntry => ({
      status: Status.added,
      snapshot_id: origin.added_snapshot_id,
      sequence_number: origin.sequence_number,
      file_sequence_number: origin.sequence_number,
      data_file: file,
    }),
  );
  const written = await Promise.all(
    intoManifests([...carried, ...added]).map((entries) => writeManifest(store, table, origin, entries)),
  );
  const manifests = [...untouched, ...written];
  if (!table.rebuild) checkNoneLost(table, before, manifests, change);

  const keptBytes = base && !table.rebuild ? (await bytesOf(store, base, before)) - sizeOf(going) : 0;
  return {
    ...ids,
    // Readers reject a history that runs backwards, whatever this machine's clock says.
    'timestamp-ms': Math.max(Date.now(), table.metadata['last-updated-ms'] + 1),
    'manifest-list': await writeManifestList(store, table, ids, manifests),
    'schema-id': table.metadata['current-schema-id'],
    summary: {
      ...OWN_SNAPSHOT,
      ...totalsOf(change, before, manifests),
      'total-files-size': String(keptBytes + sizeOf(added)),
      ...summary,
    },
  };
}

const NOTHING: Inherited = { untouched: [], staying: [], going: [] };

/** A rebuild needs nothing of the old files, and so mends a table that has a damaged one. */
const unlessRebuilt =
  <T>({ rebuild }: NextTable, instead: T) =>
  (error: unknown): T => {
    if (rebuild && error instanceof PitwallError) return instead;
    throw error;
  };

async function inherit(
  store: ObjectStore,
  table: NextTable,
  base: Table | undefined,
  manifests: readonly ManifestFile[],
  change: TableChange,
): Promise<Inherited> {
  if (!base) return NOTHING;
  return table.rebuild
    ? inheritNothing(store, base, manifests, table.metadata['default-spec-id']).catch(
        unlessRebuilt(table, NOTHING),
      )
    : inheritEntries(store, base, manifests, change);
}

/** Each holds a range of the first partition column, so the cost of a commit follows what it touches. */
function intoManifests(entries: readonly ManifestEntry[]): ManifestEntry[][] {
  return [...groupBy(entries, (entry) => entry.data_file.content).values()].flatMap((ofKind) => {
    const byValue = [...groupBy(ofKind, (entry) => Object.values(entry.data_file.partition)[0] ?? '')];
    const groups = byValue.sort(([a], [b]) => Number(a > b) - Number(a < b)).map(([, group]) => group);
    return pack(groups, FILES_A_MANIFEST, (group) => group.length).map((some) => some.flat());
  });
}

/** Files are written before their commit, and another engine may give a new column's id to one of its own meanwhile. */
function checkFieldIds({ name: table, metadata }: NextTable, files: readonly WrittenFile[]): void {
  const { fields } = currentSchema(metadata);
  const [names, others] = [new Map(fields.map(({ id, name }) => [id, name])), unmeasuredIds(fields)];
  const isAstray = ({ columns, otherIds }: WrittenFile): boolean =>
    columns.some(({ fieldId, name }) => names.get(fieldId) !== name) || (otherIds ?? others) !== others;
  if (files.some(isAstray)) {
    throw new CommitConflict(`Another writer changed the columns of ${table}. Run again.`);
  }
}

const ofData = (manifests: readonly ManifestFile[]): ManifestFile[] =>
  manifests.filter(({ content }) => content === 0);

/** The last defence: by the manifest lists' own counts, only the files that the change names have gone. */
function checkNoneLost(
  table: TableId,
  before: readonly ManifestFile[],
  after: readonly ManifestFile[],
  { added, removed }: TableChange,
): void {
  const rowsOf = (files: readonly { readonly rows: number }[]): number => sum(files, (file) => file.rows);
  const expected = sum(ofData(before), liveRows) - rowsOf(removed) + rowsOf(added);
  const found = sum(ofData(after), liveRows);
  const files = sum(ofData(before), liveFiles) - removed.length + added.length;
  if (found === expected && sum(ofData(after), liveFiles) === files) return;
  throw new PitwallError(
    `A commit to ${table.name} should leave ${expected} rows in ${files} files, but its manifests would not, ` +
      `so it was not made. Restore the table from a backup. ${orRebuild(table.name)}`,
  );
}

const sizeOf = (entries: readonly ManifestEntry[]): number =>
  sum(entries, (entry) => Number(entry.data_file.file_size_in_bytes));

/** The size of the current snapshot's files, which not every writer records. */
async function bytesOf(
  store: ObjectStore,
  table: Table,
  manifests: readonly ManifestFile[],
): Promise<number> {
  const recorded = currentSnapshot(table.metadata)?.summary['total-files-size'];
  return recorded ? Number(recorded) : sizeOf(await liveEntries(store, table, manifests));
}

function totalsOf(
  { added, deletions = [] }: TableChange,
  before: readonly ManifestFile[],
  after: readonly ManifestFile[],
): Record<string, string> {
  const deletes = after.filter((manifest) => manifest.content !== 0);
  const [files, rows] = [sum(ofData(after), liveFiles), sum(ofData(after), liveRows)];
  const deleteFiles = deletions.map((deletion) => deletion.added);
  const addedRows = sum(added, (file) => file.rows);
  const deletedFiles = sum(ofData(before), liveFiles) + added.length - files;
  return {
    operation: deletedFiles + deletions.length === 0 ? 'append' : 'overwrite',
    'added-data-files': String(added.length),
    'added-records': String(addedRows),
    'added-files-size': String(sum([...added, ...deleteFiles], (file) => file.bytes)),
    ...(deletions.length > 0 && {
      'added-delete-files': String(deletions.length),
      'added-position-delete-files': String(deletions.length),
      'added-position-deletes': String(sum(deleteFiles, (file) => file.rows)),
    }),
    'deleted-data-files': String(deletedFiles),
    'deleted-records': String(sum(ofData(before), liveRows) + addedRows - rows),
    'total-data-files': String(files),
    'total-records': String(rows),
    'total-delete-files': String(sum(deletes, liveFiles)),
    'total-position-deletes': String(sum(deletes, liveRows)),
    'total-equality-deletes': '0',
  };
}
