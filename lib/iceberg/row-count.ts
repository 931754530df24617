import { sum } from '../collections.ts';
import type { ObjectStore } from '../storage/object-store.ts';
import { Content } from './data-file.ts';
import { deleteIndex, mayHaveDanglingDeletes } from './deletes.ts';
import { liveEntries, type ManifestEntry } from './manifest.ts';
import { readManifestList } from './manifest-list.ts';
import { rowCount, type Snapshot } from './metadata.ts';
import type { Table } from './table.ts';

/** The rows that a scan gives. Manifests are opened only where the snapshot's summary may count too many deletes. */
export async function countRows(store: ObjectStore, table: Table, snapshot: Snapshot): Promise<number> {
  if (!mayHaveDanglingDeletes(snapshot)) return rowCount(snapshot);
  const live = await liveEntries(store, table, await readManifestList(store, table, snapshot));
  const data = live.filter((entry) => entry.data_file.content === Content.data);
  const deletes = new Set(data.flatMap(deleteIndex(table, live)));
  const rowsOf = (entry: ManifestEntry): number => Number(entry.data_file.record_count);
  return sum(data, rowsOf) - sum([...deletes], rowsOf);
}
