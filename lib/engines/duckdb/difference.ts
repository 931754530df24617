import { identifier, identifiers, unionOf } from '../../sql.ts';
import type { Session } from './session.ts';

/** A table of the session that says how some rows changed: each distinct row, with the copies of it that were gained. */
export interface Difference {
  readonly name: string;
  readonly columns: readonly string[];
  /** The numbers of rows, copies included. */
  readonly added: number;
  readonly removed: number;
}

/** Negative for a row that was lost. No table has such a name. */
export const COPIES = '"#copies"';

/** Equal rows cancel out one for one. Each of `added` and `removed` is a SELECT. */
export async function createDifference(
  session: Session,
  name: string,
  columns: readonly string[],
  { added, removed }: Readonly<Record<'added' | 'removed', readonly string[]>>,
): Promise<Difference> {
  const list = identifiers(columns);
  const signed = (selects: readonly string[], sign: number): string[] =>
    selects.map((select) => `SELECT ${list}, ${sign} AS ${COPIES} FROM (${select}\n)`);
  const [counts] = await session.rows<{ added: number | null; removed: number | null }>(
    `CREATE OR REPLACE TABLE ${identifier(name)} AS
     SELECT ${list}, CAST(sum(${COPIES}) AS BIGINT) AS ${COPIES}
     FROM (${unionOf([...signed(added, 1), ...signed(removed, -1)])}) AS sides GROUP BY ${list} HAVING sum(sides.${COPIES}) <> 0;
     SELECT CAST(sum(greatest(${COPIES}, 0)) AS DOUBLE) AS added, CAST(sum(greatest(-${COPIES}, 0)) AS DOUBLE) AS removed
     FROM ${identifier(name)}`,
    true,
  );
  return { name, columns, added: counts?.added ?? 0, removed: counts?.removed ?? 0 };
}

/** A SELECT of the rows that were added, or of those that were removed. */
export function selectSide({ name, columns }: Difference, side: 'added' | 'removed'): string {
  const copies = side === 'added' ? COPIES : `-${COPIES}`;
  return `SELECT ${identifiers(columns)} FROM (SELECT *, unnest(range(${copies})) FROM ${identifier(name)} WHERE ${copies} > 0)`;
}
