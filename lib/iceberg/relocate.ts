import { randomUUID } from 'node:crypto';
import { copyDeletes } from '../engines/duckdb/position-deletes.ts';
import type { ObjectStore } from '../storage/object-store.ts';
import { Content, type DataFile } from './data-file.ts';
import { DELETE_FIELD_IDS, referencedPath, withinTable } from './deletes.ts';
import { findKey, keyOf, locationOf } from './location.ts';
import { copyManifest } from './manifest.ts';
import { type ManifestFile, readManifestList, writeManifestList } from './manifest-list.ts';
import type { Snapshot, TableMetadata } from './metadata.ts';
import type { Lake, Table, TableId } from './table.ts';

/**
 * Loads a table, first rewriting its absolute paths if its folder was copied or moved or they
 * lack a scheme, so that other engines read it here too. Every snapshot keeps its id, and none is added.
 */
export async function relocate(lake: Lake, id: TableId): Promise<Table | undefined> {
  const table = await lake.catalog.load(id);
  if (!table || table.metadata.location === locationOf(lake.store, id.folder)) return table;
  // Whoever wins this race, the table has moved.
  await lake.catalog.swap(id, table, await movedMetadata(lake.store, table));
  return lake.catalog.load(id);
}

async function movedMetadata(store: ObjectStore, table: Table): Promise<TableMetadata> {
  const deletes = new Map<string, DataFile>();
  async function moveFile(file: DataFile): Promise<DataFile> {
    const key = findKey(table, file.file_path);
    // A file that was imported from elsewhere has not moved.
    if (!key) return file;
    if (file.content !== Content.positionDeletes) return { ...file, file_path: locationOf(store, key) };
    const copy = deletes.get(file.file_path) ?? (await movedDeletes(store, table, file));
    deletes.set(file.file_path, copy);
    return copy;
  }

  const moved = new Map<string, ManifestFile>();
  const snapshots: Snapshot[] = [];
  for (const snapshot of table.metadata.snapshots ?? []) {
    const manifests: ManifestFile[] = [];
    for (const manifest of await readManifestList(store, table, snapshot)) {
      const copy =
        moved.get(manifest.manifest_path) ?? (await copyManifest(store, table, manifest, moveFile));
      moved.set(manifest.manifest_path, copy);
      manifests.push(copy);
    }
    snapshots.push({
      ...snapshot,
      'manifest-list': await writeManifestList(store, table, snapshot, manifests),
    });
  }
  // Other engines' statistics are hints that they can gather again.
  const dropped = { 'metadata-log': [], statistics: undefined, 'partition-statistics': undefined };
  return { ...table.metadata, ...dropped, location: locationOf(store, table.folder), snapshots };
}

/** Other engines apply a position delete only if it spells a data file's path as the manifest does. */
async function movedDeletes(store: ObjectStore, table: Table, file: DataFile): Promise<DataFile> {
  const folder = `${locationOf(store, table.folder)}/`;
  const key = `${table.folder}/data/${randomUUID()}-deletes.parquet`;
  const bytes = await copyDeletes(store, table, keyOf(table, file.file_path), key, folder);
  const referenced = referencedPath(file);
  const path = referenced && folder + withinTable(table, referenced);
  const bounds = path ? [{ key: DELETE_FIELD_IDS.file_path, value: Buffer.from(path) }] : null;
  return {
    ...file,
    file_path: locationOf(store, key),
    file_size_in_bytes: BigInt(bytes),
    column_sizes: null,
    split_offsets: null,
    lower_bounds: bounds,
    upper_bounds: bounds,
    referenced_data_file: file.referenced_data_file && path,
  };
}
