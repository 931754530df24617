import { identifier, literal } from '../../sql.ts';
import type { ObjectStore } from '../../storage/object-store.ts';
import { typesOf } from './describe.ts';
import { fileList, type Session } from './session.ts';

// Plain Parquet files in the lake, which hold the pipeline's own state and belong to no table.

/** `rows` is about how many they have, which DuckDB would guess from the first. */
export async function selectStored(store: ObjectStore, keys: readonly string[], rows = 0): Promise<string> {
  const paths = await Promise.all(keys.map((key) => store.localPath(key)));
  return `SELECT * FROM read_parquet(${fileList(paths)}, hive_partitioning = false${rows > 0 ? `, explicit_cardinality = ${rows}` : ''})`;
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

/** Parquet would round these, or refuse some of their values. Their text is exact. */
const INEXACT_IN_PARQUET = /\b(U?HUGEINT|BIGNUM|INTERVAL|BIT|TIME WITH TIME ZONE)\b/g;

/** Stores a table of the session so that `restoreTable` gives back its exact values, types and collations. */
export async function storeTable(
  session: Session,
  store: ObjectStore,
  table: string,
  key: string,
): Promise<void> {
  const [found] = await session.rows<{ sql: string }>(
    `SELECT sql FROM duckdb_tables() WHERE table_name = ${literal(table)}`,
  );
  const columns = found?.sql.slice(found.sql.indexOf('(')) ?? '';
  const values = Array.from(
    await typesOf(session, identifier(table)),
    ([name, type]) =>
      `CAST(${identifier(name)} AS ${type.replace(INEXACT_IN_PARQUET, 'VARCHAR')}) AS ${identifier(name)}`,
  );
  const path = session.scratchPath();
  await session.run(`
    COPY (SELECT ${values.join(', ')} FROM ${identifier(table)}) TO ${literal(path)}
    (FORMAT parquet, KV_METADATA {columns: ${literal(columns)}})`);
  await store.upload(path, key);
}

/** Makes a table of the rows of `select`, with the columns of the one that was stored under `key`. */
export async function restoreTable(
  session: Session,
  store: ObjectStore,
  table: string,
  key: string,
  select: string,
): Promise<void> {
  const [found] = await session.rows<{ columns: string }>(`
    SELECT decode(value) AS columns FROM parquet_kv_metadata(${fileList([await store.localPath(key)])}) WHERE key = 'columns'`);
  await session.run(
    `CREATE TABLE ${identifier(table)} ${found?.columns} INSERT INTO ${identifier(table)} ${select}`,
  );
}

/** DuckDB sets aside the whole of a dictionary's room for each string column, so the columns share this much. */
const DICTIONARY_BYTES = 32 * 2 ** 20;

/** An option of COPY, without which a table of a thousand strings does not fit in memory. */
export const dictionaryLimit = (columns: number): string =>
  `STRING_DICTIONARY_PAGE_SIZE_LIMIT ${Math.min(2 ** 20, Math.ceil(DICTIONARY_BYTES / columns))}`;
