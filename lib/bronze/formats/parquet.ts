import { writeFileSync } from 'node:fs';
import { fileList, type Session } from '../../engines/duckdb/session.ts';
import { identifier } from '../../sql.ts';
import type { Bytes } from '../bytes.ts';
import type { ParquetRows } from '../contents.ts';
import { cleanedSql } from '../text/cleaning.ts';
import { blameFile, UnreadableFile } from '../unreadable.ts';
import { durationColumns } from './parquet-durations.ts';

const MAGIC = 'PAR1';

export const scanParquet = (paths: readonly string[]): string =>
  `read_parquet(${fileList(paths)}, hive_partitioning = false, binary_as_string = true)`;

export async function readParquet(session: Session, bytes: Bytes): Promise<ParquetRows> {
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
  return {
    columns: schema.map(([name]) => name),
    path,
    cells: schema.map(([name, type]) => asText(identifier(name), type, durations.get(name))),
    // Types count: in one scan, DuckDB would cast every file to the types of the first.
    layout: JSON.stringify([schema, ...durations]),
  };
}

function asText(column: string, type: string, ticksInSecond: number | undefined): string {
  if (type === 'VARCHAR') return cleanedSql(column);
  if (/^(STRUCT|MAP)|\]$/.test(type)) return `CAST(to_json(${column}) AS VARCHAR)`;
  return `CAST(${ticksInSecond && type === 'BIGINT' ? `round(${column} / ${ticksInSecond}, 6)` : column} AS VARCHAR)`;
}
