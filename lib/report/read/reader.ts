import type { Dataset } from '../../define/dataset.ts';
import type { ReadRows } from '../../define/panel.ts';
import { objectsOf, type QueryResult } from '../../engines/duckdb/query.ts';
import type { Lake } from '../../iceberg/table.ts';
import { queryLocally } from '../../operations/query.ts';
import type { PublishedTable } from '../../state/published.ts';

/** The lake at one moment. Queries are in DuckDB's SQL, on a deployed lake too. */
export interface Reader {
  readonly tables: readonly PublishedTable[];
  query(sql: string): Promise<QueryResult>;
  readonly rows: ReadRows;
}

export function readerOf(lake: Lake, tables: readonly PublishedTable[]): Reader {
  const published = new Set(tables.map(({ table }) => table.name));
  const query = (sql: string): Promise<QueryResult> => queryLocally(lake, tables, sql);
  return {
    tables,
    query,
    async rows<Row>(sql: string) {
      const named = [...sql.matchAll(/\b(?:FROM|JOIN) (\w+\.\w+)/g)];
      if (named.some(([, name = '']) => !published.has(name))) return [];
      return objectsOf(await query(sql)) as Row[];
    },
  };
}

export const tablesOf = ({ tables }: Reader, { models }: Dataset): PublishedTable[] =>
  tables.filter(({ declaration }) => models.some((model) => model === declaration));
