import { identifier } from '../../sql.ts';
import type { Session } from './session.ts';

/** DuckDB's type for each column of a relation, in order. */
export async function typesOf(session: Session, relation: string): Promise<Record<string, string>> {
  const described = await session.rows<{ column_name: string; column_type: string }>(
    `DESCRIBE ${identifier(relation)}`,
  );
  return Object.fromEntries(described.map(({ column_name, column_type }) => [column_name, column_type]));
}
