import { literal } from '../../sql.ts';
import type { ObjectStore } from '../../storage/object-store.ts';
import { fileList, type Session } from './session.ts';

// Plain Parquet files in the lake, which hold the pipeline's own state and belong to no table.

export async function selectStored(store: ObjectStore, keys: readonly string[]): Promise<string> {
  const paths = await Promise.all(keys.map((key) => store.localPath(key)));
  return `SELECT * FROM read_parquet(${fileList(paths)}, hive_partitioning = false)`;
}

export async function storeSelect(
  session: Session,
  store: ObjectStore,
  select: string,
  key: string,
): Promise<void> {
  const path = session.scratchPath();
  await session.run(`COPY (${select}) TO ${literal(path)} (FORMAT parquet)`);
  await store.upload(path, key);
}

/** DuckDB sets aside the whole of a dictionary's room for each string column, so the columns share this much. */
const DICTIONARY_BYTES = 32 * 2 ** 20;

/** An option of COPY, without which a table of a thousand strings does not fit in memory. */
export const dictionaryLimit = (columns: number): string =>
  `STRING_DICTIONARY_PAGE_SIZE_LIMIT ${Math.min(2 ** 20, Math.ceil(DICTIONARY_BYTES / columns))}`;
