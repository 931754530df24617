import type { ObjectStore } from '../storage/object-store.ts';
import { commitMetadata } from './commit.ts';
import { findKey, keyOf } from './location.ts';
import { liveEntries } from './manifest.ts';
import { readManifestList } from './manifest-list.ts';
import { ancestry, type Snapshot, type SnapshotRef, type TableMetadata } from './metadata.ts';
import type { Lake, Table, TableId } from './table.ts';

/** Another engine sets this to false on a table whose files are not all its own to delete. */
export const mayDeleteFiles = (metadata: TableMetadata): boolean =>
  metadata.properties?.['gc.enabled']?.toLowerCase() !== 'false';

/**
 * The snapshots older than `before`, but for those that a branch or tag keeps and the one that was
 * current at that time: the table can still be read as it stood at any moment since.
 */
export function expiredSnapshots(metadata: TableMetadata, before: number): Snapshot[] {
  if (!mayDeleteFiles(metadata)) return [];
  const kept = new Set([
    ancestry(metadata).find((snapshot) => snapshot['timestamp-ms'] < before),
    ...Object.values(metadata.refs ?? {}).flatMap((ref) => keptBy(metadata, ref)),
  ]);
  return (metadata.snapshots ?? []).filter(
    (snapshot) => snapshot['timestamp-ms'] < before && !kept.has(snapshot),
  );
}

/** A tag's snapshot, or as much of a branch as its own retention or else the table's asks for. */
function keptBy(metadata: TableMetadata, ref: SnapshotRef): Snapshot[] {
  const line = ancestry(metadata, ref['snapshot-id']);
  if (ref.type !== 'branch') return line.slice(0, 1);
  const setting = (name: 'min-snapshots-to-keep' | 'max-snapshot-age-ms'): number =>
    Number(ref[name] ?? metadata.properties?.[`history.expire.${name}`]);
  const since = Date.now() - setting('max-snapshot-age-ms');
  const least = setting('min-snapshots-to-keep') || 1;
  return line.filter((snapshot, index) => index < least || snapshot['timestamp-ms'] >= since);
}

function without(metadata: TableMetadata, expired: readonly Snapshot[]): TableMetadata {
  const gone = new Set(expired.map((snapshot) => snapshot['snapshot-id']));
  const stays = (entry: { readonly 'snapshot-id': bigint }): boolean => !gone.has(entry['snapshot-id']);
  const log = metadata['snapshot-log'] ?? [];
  return {
    ...metadata,
    snapshots: metadata.snapshots?.filter(stays),
    // The spec wants no gap in the log, so all before an expired entry goes too.
    'snapshot-log': log.slice(log.findLastIndex((entry) => !stays(entry)) + 1),
    statistics: metadata.statistics?.filter(stays),
    'partition-statistics': metadata['partition-statistics']?.filter(stays),
  };
}

/** The keys of the manifest lists, manifests, data files and delete files that the snapshots use. */
export async function filesOf(
  store: ObjectStore,
  table: Table,
  snapshots: readonly Snapshot[],
): Promise<Set<string>> {
  return new Set((await pathsOf(store, table, snapshots)).map((path) => keyOf(table, path)));
}

async function pathsOf(store: ObjectStore, table: Table, snapshots: readonly Snapshot[]): Promise<string[]> {
  const paths = new Set<string>();
  for (const snapshot of snapshots) {
    paths.add(snapshot['manifest-list']);
    const unseen = (await readManifestList(store, table, snapshot)).filter(
      (each) => !paths.has(each.manifest_path),
    );
    for (const manifest of unseen) paths.add(manifest.manifest_path);
    for (const entry of await liveEntries(store, table, unseen)) paths.add(entry.data_file.file_path);
  }
  return [...paths];
}

/** Drops the expired snapshots, then the files that only they used. Returns how many it dropped. */
export async function expireSnapshots(lake: Lake, id: TableId, before: number): Promise<number> {
  let expired: Snapshot[] = [];
  let unused: string[] = [];
  await commitMetadata(lake, id, async (table) => {
    expired = table ? expiredSnapshots(table.metadata, before) : [];
    unused = [];
    if (!table || expired.length === 0) return undefined;
    const metadata = without(table.metadata, expired);
    const used = await filesOf(lake.store, table, metadata.snapshots ?? []);
    // A file that was imported from outside the table's folder is not ours to delete.
    const keys = (await pathsOf(lake.store, table, expired)).flatMap((path) => findKey(table, path) ?? []);
    unused = keys.filter((key) => !used.has(key));
    return metadata;
  });
  await Promise.all(unused.map((key) => lake.store.remove(key)));
  return expired.length;
}
