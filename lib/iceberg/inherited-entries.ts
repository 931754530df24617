import { PitwallError } from '../errors.ts';
import type { ObjectStore } from '../storage/object-store.ts';
import { Content } from './data-file.ts';
import { deleteIndex, mayHaveDanglingDeletes } from './deletes.ts';
import { keyOf } from './location.ts';
import { liveEntries, type ManifestEntry } from './manifest.ts';
import { liveFiles, type ManifestFile } from './manifest-list.ts';
import { currentSnapshot } from './metadata.ts';
import { mightMatch, partitionColumns, partitionId } from './partition.ts';
import { readable, unsupported } from './scan.ts';
import type { Table } from './table.ts';
import type { TableChange } from './table-change.ts';
import { touchedFiles } from './table-change.ts';

/** A manifest has more only if they share their value of the first partition column. */
export const FILES_A_MANIFEST = 100;
/** Each new day of a daily table adds a small one. Beyond this many, a commit merges them. */
const MAX_SMALL_MANIFESTS = 32;

const isSmall = (manifest: ManifestFile): boolean => liveFiles(manifest) < FILES_A_MANIFEST / 2;

export class CommitConflict extends PitwallError {}

/** What a new snapshot takes from its parent. */
export interface Inherited {
  /** Manifests that it lists as they are. */
  readonly untouched: readonly ManifestFile[];
  /** The live entries of the others. */
  readonly staying: readonly ManifestEntry[];
  readonly going: readonly ManifestEntry[];
}

/** A file of another spec may hold rows of any partition, so none could be replaced with certainty. */
export function checkSpecs(table: Table, manifests: readonly ManifestFile[]): void {
  if (
    manifests.some((each) => liveFiles(each) && each.partition_spec_id !== table.metadata['default-spec-id'])
  ) {
    throw unsupported(table, 'files of an earlier partition spec');
  }
}

/** Opens only the manifests that the change may touch. Throws if another writer has made the change unsafe. */
export async function inheritEntries(
  store: ObjectStore,
  base: Table,
  manifests: readonly ManifestFile[],
  change: TableChange,
): Promise<Inherited> {
  checkSpecs(base, manifests);
  const columns = partitionColumns(base.metadata);
  const partitions = [
    ...change.replaced,
    ...[...touchedFiles(change), ...change.removed].map((file) => file.partition),
  ];
  const filter = Object.fromEntries(
    columns.slice(0, 1).map(({ name }) => [name, [...new Set(partitions.map((each) => each[name] ?? null))]]),
  );
  const merging = manifests.filter(isSmall).length > MAX_SMALL_MANIFESTS;
  const sweeping = change.leavesNoTrace || mayHaveDanglingDeletes(currentSnapshot(base.metadata));
  // One that is said to be empty is opened too: none is dropped unread.
  const isTouched = (manifest: ManifestFile): boolean =>
    sweeping ||
    manifest.content !== 0 ||
    !liveFiles(manifest) ||
    (merging && isSmall(manifest)) ||
    mightMatch(columns, manifest.partitions, filter);
  const live = (await liveEntries(store, base, manifests.filter(isTouched))).map((entry) =>
    readable(base, entry),
  );
  const going = goingOf(base, live, change, sweeping);
  return {
    untouched: manifests.filter((manifest) => !isTouched(manifest)),
    staying: live.filter((entry) => !going.has(entry)),
    going: [...going],
  };
}

/**
 * The removed data files, and the delete files that have been merged or name no other. Those are looked for in
 * the removed files' partitions, or everywhere if `live` is the whole table.
 */
function goingOf(
  base: Table,
  live: readonly ManifestEntry[],
  change: TableChange,
  isWholeTable: boolean,
): Set<ManifestEntry> {
  const keyOfEntry = (entry: ManifestEntry): string => keyOf(base, entry.data_file.file_path);
  const partitionOf = (entry: ManifestEntry): string => partitionId(entry.data_file.partition);
  const removed = new Map(change.removed.map((file) => [file.key, file]));
  const { deletions = [] } = change;
  const known = new Map([...removed, ...deletions.map(({ file }) => [file.key, file] as const)]);
  const data = live.filter((entry) => entry.data_file.content === Content.data);
  const going = data.filter((entry) => removed.has(keyOfEntry(entry)));
  const staying = data.filter((entry) => !removed.has(keyOfEntry(entry)));

  // What another writer has since put in a replaced partition, or deleted from a rewritten file, would be lost.
  // A row that both have deleted would be counted twice.
  const deletesOf = deleteIndex(base, live);
  const hasNewDeletes = (entry: ManifestEntry): boolean =>
    deletesOf(entry).some(
      (each) => !known.get(keyOfEntry(entry))?.deletes.some(({ key }) => key === keyOfEntry(each)),
    );
  const changed = data.filter((entry) => known.has(keyOfEntry(entry)));
  const replaced = new Set(change.replaced.map(partitionId));
  if (
    new Set(changed.map(keyOfEntry)).size !== known.size ||
    changed.some(hasNewDeletes) ||
    staying.some((entry) => replaced.has(partitionOf(entry)))
  ) {
    throw new CommitConflict(`Another writer changed the same partitions of ${base.name}. Run again.`);
  }

  const rewritten = new Set([...replaced, ...going.map(partitionOf)]);
  const needed = new Set([...data, ...staying.flatMap(deletesOf)]);
  const merged = new Set(deletions.flatMap((each) => each.merged.map(({ key }) => key)));
  return new Set([
    ...going,
    ...live.filter((entry) => merged.has(keyOfEntry(entry))),
    ...live.filter((entry) => !needed.has(entry) && (isWholeTable || rewritten.has(partitionOf(entry)))),
  ]);
}

/**
 * For a rebuild, where every file goes. Those of other specs are not even listed as deleted:
 * Iceberg's own library fails on a manifest whose partition column the table no longer has.
 */
export async function inheritNothing(
  store: ObjectStore,
  base: Table,
  manifests: readonly ManifestFile[],
  specId: number,
): Promise<Inherited> {
  const sameSpec = manifests.filter((manifest) => manifest.partition_spec_id === specId);
  return { untouched: [], staying: [], going: await liveEntries(store, base, sameSpec) };
}
