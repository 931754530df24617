import type { DuckDBValueConverter } from '@duckdb/node-api';
import { isLosslessNumber, isSafeNumber, LosslessNumber } from 'lossless-json';
import { messageOf, PitwallError, UsageError } from '../../errors.ts';
import type { Field } from '../../iceberg/schema.ts';
import { timestampOf } from '../../iceberg/single-value.ts';
import { identifier, literal, literals } from '../../sql.ts';
import type { ObjectStore } from '../../storage/object-store.ts';
import { duckdb } from './api.ts';
import { escapeGlob, type Session, withSession } from './session.ts';
import { type FileToRead, selectFiles } from './table-reader.ts';

/**
 * Dates and times are ISO text. An integer is a bigint only where a number would lose digits.
 * A decimal is a LosslessNumber, which keeps its digits and its scale.
 */
export type Cell =
  null | boolean | number | bigint | LosslessNumber | string | Cell[] | { [name: string]: Cell };

export interface QueryResult {
  readonly columns: readonly string[];
  readonly rows: readonly (readonly Cell[])[];
}

export type Row = Readonly<Record<string, Cell>>;

/** Each row's cells by column name, exactly as they are. */
export const rowsOf = ({ columns, rows }: QueryResult): Row[] =>
  rows.map((row) => Object.fromEntries(columns.map((name, index) => [name, row[index] ?? null])));

/** The cell, with a decimal as a plain number wherever one can hold its value. */
export const plainCell = (cell: Cell): Cell =>
  isLosslessNumber(cell) && isSafeNumber(cell.value) ? Number(cell.value) : cell;

/** An ISO time with six decimals as a cell, which has three unless it needs more. */
export const instantCell = (time: string): string => `${time.replace(/000$/, '')}Z`;

/** Bytes as DuckDB writes them: printable ASCII as it is, but for quotes and the backslash, and all else as `\x00`. */
export const bytesCell = (bytes: Uint8Array): string =>
  Buffer.from(bytes)
    .toString('latin1')
    .replace(
      /[^ -~]|["'\\]/g,
      (char) => `\\x${char.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`,
    );

/** Each row as an object of plain cells, by column name. */
export function objectsOf({ columns, rows }: QueryResult): Record<string, Cell | undefined>[] {
  return rows.map((row) =>
    Object.fromEntries(columns.map((name, index) => [name, plainCell(row[index] ?? null)])),
  );
}

export interface TableView {
  /** `database.table` */
  readonly name: string;
  readonly fields: readonly Field[];
  readonly files: readonly FileToRead[];
}

/** Other table functions read files, or write them as `enable_logging` does, or run SQL that is not checked. */
const HARMLESS_TABLE_FUNCTION =
  /^(range|generate_series|unnest|repeat|json_each|json_tree|histogram|pragma_table_info|duckdb_(tables|views|columns|schemas|functions|keywords|types|settings))$/i;

/** Runs one SELECT of a user's, which can read the given tables and no other file or address. */
export function queryTables(
  store: ObjectStore,
  tables: readonly TableView[],
  sql: string,
): Promise<QueryResult> {
  return withSession(async (session) => {
    const paths = new Set<string>();
    for (const { name, fields, files } of tables) {
      const [database, table] = name.split('.').map(identifier);
      const select = await selectFiles(store, fields, files);
      await session.run(
        `CREATE SCHEMA IF NOT EXISTS ${database}; CREATE VIEW ${database}.${table} AS ${select}`,
      );
      for (const { key } of files.flatMap((file) => [file, ...(file.deletes ?? [])])) {
        paths.add(await store.localPath(key));
      }
    }
    await session.run(`
      SET allowed_paths = [${literals([...paths].flatMap((path) => [path, escapeGlob(path)]))}];
      SET enable_external_access = false;
      SET lock_configuration = true`);
    try {
      await refuseUnlessSelect(session, sql);
      return await resultOf(session, sql);
    } catch (error) {
      if (error instanceof PitwallError) throw error;
      const message = messageOf(error);
      const hint = /^Catalog Error: Table/.test(message)
        ? '\n`pitwall tables --all` lists the tables. `pitwall preview` also reads steps and staged sources.'
        : '';
      throw new PitwallError(withoutOwnTables(message) + hint);
    }
  });
}

/** DuckDB suggests the nearest name that it has, though that be one of its own tables, or of the pipeline's. */
export const withoutOwnTables = (message: string): string =>
  message.replace(
    /\s*Did you mean "([^"]*\.)?(sqlite_|pg_|duckdb_|pragma_|_)[^\n]*|\s*Did you mean "[^"]*(information_schema|pg_catalog|system)\.[^\n]*/,
    '',
  );

export async function refuseUnlessSelect(session: Session, sql: string): Promise<void> {
  const parsed = await session.connection.runAndReadAll(`SELECT json_serialize_sql(${literal(sql)})`);
  const tree = JSON.parse(String(parsed.getRows()[0]?.[0]), refuseHarmfulFunction);
  if (tree.error_type === 'parser') throw new PitwallError(`Parser Error: ${tree.error_message}`);
  // Only a SELECT can be serialised.
  if (tree.statements?.length !== 1) {
    throw new UsageError('A query is read-only: give exactly one SELECT.');
  }
}

/** All the rows of a SELECT, as cells. No other statement may be running in the session. */
export async function resultOf({ connection }: Session, sql: string): Promise<QueryResult> {
  const reader = await connection.runAndReadAll(sql);
  return { columns: reader.deduplicatedColumnNames(), rows: reader.convertRows(cellConverter()) };
}

function refuseHarmfulFunction(
  _: string,
  node: { type?: unknown; function?: { function_name?: string } } | null,
): unknown {
  const name = node?.function?.function_name ?? '';
  if (node?.type !== 'TABLE_FUNCTION' || HARMLESS_TABLE_FUNCTION.test(name)) return node;
  throw new UsageError(`A query is read-only and sees only the lake's tables, so ${name}() is disabled.`);
}

function cellConverter(): DuckDBValueConverter<Cell> {
  const api = duckdb();
  return (value, type, convert) => {
    if (typeof value === 'number') return value;
    if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
    if (value instanceof api.DuckDBDecimalValue) return new LosslessNumber(value.toString());
    if (value instanceof api.DuckDBBlobValue) return bytesCell(value.bytes);
    const isTime = value instanceof api.DuckDBTimestampValue || value instanceof api.DuckDBTimestampTZValue;
    if (isTime && value.isFinite) return instantCell(timestampOf(value.micros));
    return api.JsonDuckDBValueConverter(value, type, convert as typeof api.JsonDuckDBValueConverter) as Cell;
  };
}
