import type { DuckDBType } from '@duckdb/node-api';
import type { ParquetRows } from '../bronze/contents.ts';
import { scanParquet } from '../bronze/formats/parquet.ts';
import { columnTypeOf } from '../define/inferred-columns.ts';
import { duckdb } from '../engines/duckdb/api.ts';
import type { Session } from '../engines/duckdb/session.ts';
import { type FileColumn, type Layout, NESTING } from './layout.ts';

/** The columns with the types that the file gives them. A struct's fields are columns. */
export async function parquetLayout({ connection }: Session, { path }: ParquetRows): Promise<Layout> {
  const empty = await connection.run(`FROM ${scanParquet([path])} LIMIT 0`);
  const columns = empty.columnNames().flatMap((name, at) => columnsOf([name], empty.columnType(at)));
  return {
    format: 'parquet',
    columns: columns.filter(({ path: [name] }) => !/^__index_level_\d+__$/.test(name ?? '')),
    dialect: {},
  };
}

function columnsOf(path: readonly string[], type: DuckDBType): FileColumn[] {
  if (type instanceof duckdb().DuckDBStructType && path.length < NESTING.depth) {
    return type.entryNames.flatMap((name) => columnsOf([...path, name], type.typeForEntry(name)));
  }
  // pandas writes every time in nanoseconds. A run warns of any that have more than microseconds.
  const name = type.toString().replace(/^TIMESTAMP_NS$/, 'TIMESTAMP');
  return [{ path, type: columnTypeOf(name) ?? 'string' }];
}
