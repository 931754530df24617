import type { Session } from './session.ts';

/** DuckDB's type of each column, in order. */
export type Types = ReadonlyMap<string, string>;

/** `rows` is a SELECT, or a relation's identifier. */
export async function typesOf(session: Session, rows: string): Promise<Types> {
  const columns = await session.rows<{ column_name: string; column_type: string }>(`DESCRIBE ${rows}`);
  return new Map(columns.map((column) => [column.column_name, column.column_type]));
}
