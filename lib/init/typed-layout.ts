import type { ParquetRows } from '../bronze/contents.ts';
import { scanParquet } from '../bronze/formats/parquet.ts';
import { blameFile } from '../bronze/unreadable.ts';
import { columnTypeOf } from '../define/inferred-columns.ts';
import { typesOf } from '../engines/duckdb/describe.ts';
import type { Session } from '../engines/duckdb/session.ts';
import { parseSqlType } from '../engines/duckdb/types.ts';
import { type ColumnType, parseType, typeText } from '../iceberg/column-type.ts';
import type { FieldType } from '../iceberg/schema.ts';
import { identifier } from '../sql.ts';
import { type FileColumn, type Layout, NESTING } from './layout.ts';

// The files that say what their columns are. A struct's fields are columns.

function columnsOf(path: readonly string[], type: FieldType): FileColumn[] {
  if (typeof type !== 'string' && type.type === 'struct' && path.length < NESTING.depth)
    return type.fields.flatMap((field) => columnsOf([...path, field.name], field.type));
  return [{ path, type: parseType(typeText(type)) ? (typeText(type) as ColumnType) : 'string' }];
}

export const avroLayout = (row: FieldType): Layout => ({
  format: 'avro',
  columns: columnsOf([], row),
  dialect: {},
});

export async function parquetLayout(session: Session, { path }: ParquetRows): Promise<Layout> {
  const scan = scanParquet([path], undefined, false);
  const columns: FileColumn[] = [];
  for (const [name, stored] of await typesOf(session, `FROM ${scan}`)) {
    // pandas writes every time in nanoseconds. A run warns of any that have more than microseconds.
    const type =
      parseSqlType(stored, (leaf) => columnTypeOf(leaf.replace(/^TIMESTAMP_NS$/, 'TIMESTAMP')) ?? 'string') ??
      'string';
    columns.push(
      ...columnsOf([name], type === 'binary' && (await isText(session, scan, name)) ? 'string' : type),
    );
  }
  return { format: 'parquet', columns, dialect: {} };
}

/** Old writers store strings as plain bytes. */
async function isText(session: Session, scan: string, column: string): Promise<boolean> {
  const bytes = identifier(column);
  const odd = await session
    .rows(
      `SELECT 1 FROM ${scan} WHERE ${bytes} IS NOT NULL AND coalesce(contains(try(decode(${bytes})), chr(0)), true) LIMIT 1`,
    )
    .catch((error) => Promise.reject(blameFile(error)));
  return odd.length === 0;
}
