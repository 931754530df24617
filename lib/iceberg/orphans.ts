import { posix } from 'node:path';
import { PitwallError } from '../errors.ts';
import type { StoredObject } from '../storage/object-store.ts';
import { filesOf, mayDeleteFiles } from './expire.ts';
import { keyOf } from './location.ts';
import type { Lake, TableId } from './table.ts';

/** How every catalog but a folder's names its metadata files. */
const CATALOG_METADATA = /\/\d{5,}-[\da-f-]{36}(\.gz)?\.metadata\.json$/;

/** The files in a table's folder that nothing refers to, and that were written before the given time. */
export async function orphansOf(
  { store, catalog }: Lake,
  id: TableId,
  before: number,
): Promise<StoredObject[]> {
  // Listed first, so a file that is committed meanwhile is found in use.
  const objects = await store.list(id.folder);
  const old = objects.filter((object) => object.modifiedAt < before);
  const table = await catalog.load(id);
  // With its catalog entry lost, a table's files are all that is left to restore it from.
  if (!table || old.length === 0 || !mayDeleteFiles(table.metadata)) return [];

  const { metadata, metadataLocation } = table;
  const forked =
    !CATALOG_METADATA.test(metadataLocation) && objects.find(({ key }) => CATALOG_METADATA.test(key));
  if (forked) {
    throw new PitwallError(
      `${store.uri(forked.key)} is another catalog's commit to ${id.name}, whose files would be taken for orphans. ` +
        'Copy its rows elsewhere if they are needed, and remove that file.',
    );
  }
  const used = await filesOf(store, table, metadata.snapshots ?? []);
  const statistics = [...(metadata.statistics ?? []), ...(metadata['partition-statistics'] ?? [])];
  for (const each of statistics) used.add(keyOf(table, each['statistics-path']));
  const logged = (metadata['metadata-log'] ?? []).map((entry) => entry['metadata-file']);
  const names = new Set(
    [metadataLocation, ...logged, 'version-hint.text'].map((path) => posix.basename(path)),
  );
  return old.filter(({ key }) => !used.has(key) && !names.has(posix.basename(key)));
}
