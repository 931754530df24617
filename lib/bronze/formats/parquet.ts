import { writeFileSync } from 'node:fs';
import { fileList, type Session } from '../../engines/duckdb/session.ts';
import { identifier } from '../../sql.ts';
import type { Bytes } from '../bytes.ts';
import type { ParquetRows } from '../contents.ts';
import type { KnownNames } from '../fields.ts';
import { columnKey } from '../names.ts';
import { blameFile, UnreadableFile } from '../unreadable.ts';
import { durationColumns } from './parquet-durations.ts';

const MAGIC = 'PAR1';

interface Column {
  readonly name: string;
  readonly sql: string;
  readonly type: string;
}

export const scanParquet = (paths: readonly string[]): string =>
  `read_parquet(${fileList(paths)}, hive_partitioning = false, binary_as_string = true)`;

export async function readParquet(session: Session, bytes: Bytes, known: KnownNames): Promise<ParquetRows> {
  if (bytes.read(bytes.size - MAGIC.length, MAGIC.length).toString('latin1') !== MAGIC) {
    throw new UnreadableFile('It is Parquet without its footer, so it was cut short. Export it again.');
  }
  const path = bytes.path ?? session.scratchPath();
  if (!bytes.path) writeFileSync(path, bytes.read(0, bytes.size));
  const pairs = (select: string): Promise<[string, string][]> =>
    session.rows<Record<string, unknown>>(select).then(
      (rows) => rows.map((row) => Object.values(row).slice(0, 2).map(String) as [string, string]),
      (error: unknown) => Promise.reject(blameFile(error)),
    );
  const schema = await pairs(`DESCRIBE FROM ${scanParquet([path])}`);
  const notes = await pairs(
    `SELECT try(decode(key)), try(decode(value)) FROM parquet_kv_metadata(${fileList([path])})`,
  );
  const durations = durationColumns(new Map(notes));

  /** A struct that holds a known name gives its fields too, with dots. */
  async function expanded(name: string, sql: string, type: string): Promise<Column[]> {
    const column = { name, sql, type };
    if (!/^STRUCT.*\)$/s.test(type) || !known.stems.has(columnKey(name))) return [column];
    const inner: Column[] = [];
    for (const [field, fieldType] of await pairs(
      `DESCRIBE SELECT s.* FROM (SELECT ${sql} AS s FROM ${scanParquet([path])})`,
    )) {
      inner.push(...(await expanded(`${name}.${field}`, `(${sql}).${identifier(field)}`, fieldType)));
    }
    // A column of the file itself wins over a field of the same name.
    const own = new Set(schema.map(([each]) => columnKey(each)));
    const fresh = inner.filter((each) => !own.has(columnKey(each.name)));
    if (!fresh.some((each) => known.keys.has(columnKey(each.name)))) return [column];
    return known.keys.has(columnKey(name)) ? [column, ...fresh] : fresh;
  }

  const columns: Column[] = [];
  for (const [name, type] of schema) columns.push(...(await expanded(name, identifier(name), type)));
  return {
    columns: columns.map(({ name }) => name),
    path,
    cells: columns.map((column) => ({
      text: asText(column, durations.get(column.name)),
      isString: column.type === 'VARCHAR',
      typed: durations.has(column.name) ? undefined : column,
    })),
    // Types count: in one scan, DuckDB would cast every file to the types of the first.
    layout: JSON.stringify([schema, columns.map(({ name }) => name), ...durations]),
  };
}

function asText({ sql, type }: Column, ticksInSecond: number | undefined): string {
  if (type === 'VARCHAR') return sql;
  if (/^(STRUCT|MAP)|\]$/.test(type)) return `CAST(to_json(${sql}) AS VARCHAR)`;
  return `CAST(${ticksInSecond && type === 'BIGINT' ? `round(${sql} / ${ticksInSecond}, 6)` : sql} AS VARCHAR)`;
}
