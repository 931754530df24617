import { type QueryResult, queryTables } from '../engines/duckdb/query.ts';
import { tokensOf, writtenParts } from '../engines/sql-tokens.ts';
import { fieldsAt } from '../iceberg/evolution.ts';
import { scan } from '../iceberg/scan.ts';
import type { Columns, Field } from '../iceberg/schema.ts';
import type { Lake } from '../iceberg/table.ts';
import { wordsOf } from '../sql.ts';
import type { PublishedTable } from '../state/published.ts';
import { schemaOf } from '../state/published.ts';
import type { PastTable } from './past-snapshots.ts';
import { resolveTimeTravel } from './past-snapshots.ts';

const ABOUT_TABLES = ['information_schema', 'pragma_table_info'];

/** Runs read-only SQL on the tables with DuckDB, in this process. */
export async function queryLocally(
  lake: Lake,
  tables: readonly PublishedTable[],
  typed: string,
): Promise<QueryResult> {
  const { sql, past } = await resolveTimeTravel(lake, tables, typed);
  // Only the tables that the SQL names are opened, unless it names none or asks what there is.
  const words = wordsOf(tokensOf(sql, 'duckdb').flatMap(writtenParts).join(' '));
  const named = tables.filter(({ table }) => table.name.split('.').every((part) => words.has(part)));
  const opened = named.length === 0 || ABOUT_TABLES.some((word) => words.has(word)) ? tables : named;
  const view = async ({ table, snapshot, declaration }: PublishedTable) => ({
    name: table.name,
    fields: withAwaited(fieldsAt(table.metadata, snapshot), declaration.columns, words),
    files: await scan(lake.store, table, snapshot),
  });
  const pastView = async (each: PastTable) => ({
    ...(await view(each)),
    name: each.name,
    fields: schemaOf(each).fields,
  });
  return queryTables(lake.store, await Promise.all([...opened.map(view), ...past.map(pastView)]), sql);
}

/** The highest id that Iceberg lets a column have. No data file has those just below it. */
const LAST_FIELD_ID = 2_147_483_447;

/** A declared column that the next run will add is NULL to a query that names it, so an analysis works until then. */
function withAwaited(fields: readonly Field[], declared: Columns, words: ReadonlySet<string>): Field[] {
  const awaited = Object.entries(declared)
    .filter(([name]) => words.has(name) && !fields.some((field) => field.name === name))
    .map(([name, { type }], index) => ({ id: LAST_FIELD_ID - index, name, type, required: false }));
  return [...fields, ...awaited];
}
