import { posix, sep } from 'node:path';
import { PitwallError } from '../errors.ts';
import type { ObjectStore } from '../storage/object-store.ts';
import type { Table } from './table.ts';

/** The spec wants a scheme on every path. No engine decodes escapes in one, so a local path gets none. */
export const withScheme = (path: string): string =>
  /^\w{2,}:\//.test(path) ? path : `file:///${path.replaceAll(sep, '/').replace(/^\//, '')}`;

/** A key as metadata names it. */
export const locationOf = (store: ObjectStore, key: string): string => withScheme(store.uri(key));

/** One spelling for each file. */
function normalised(path: string): string {
  const uri = withScheme(path);
  return uri.startsWith('file:') ? posix.normalize(uri) : uri.replace(/^s3[an]:/, 's3:');
}

/**
 * The key of a file that the table's metadata names, if it lies in the table's folder. Iceberg records
 * absolute paths; taking them as relative to the table is what keeps a copied lake from touching its original.
 */
export function findKey(table: Table, path: string): string | undefined {
  const [folder, file] = [normalised(table.metadata.location).replace(/\/$/, ''), normalised(path)];
  return file.startsWith(`${folder}/`) ? table.folder + file.slice(folder.length) : undefined;
}

export function keyOf(table: Table, path: string): string {
  const key = findKey(table, path);
  if (key) return key;
  throw new PitwallError(
    `${table.name} refers to ${path}, outside its own folder. Rewrite its files into ${table.metadata.location}.`,
  );
}
