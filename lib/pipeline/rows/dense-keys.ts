import { typesOf } from '../../engines/duckdb/describe.ts';
import type { Session } from '../../engines/duckdb/session.ts';
import { identifier } from '../../sql.ts';

// Most keys count up. Rows whose keys differ only in the last six bits of one number share a 64-bit word,
// in which each sets a bit. Counting those bits takes a third of the time that sorting the keys does.

const SAMPLED_ROWS = 10_000;
/** With fewer rows to a word, sorting is as quick. */
const MIN_ROWS_A_WORD = 4;

/** Whether it is quickly shown that no two of a relation's rows agree in all the columns. If not, they still may not. */
export async function areDenseAndDistinct(
  session: Session,
  relation: string,
  columns: readonly string[],
  where: string,
): Promise<boolean> {
  const types = await typesOf(session, identifier(relation));
  const numbers = columns.filter((name) => types.get(name) === 'INTEGER' || types.get(name) === 'BIGINT');
  if (numbers.length === 0) return false;
  const rows = `FROM ${identifier(relation)} WHERE ${where}`;
  const wordBy = (number: string): string =>
    `hash(${columns.map((name) => `${identifier(name)}${name === number ? ' >> 6' : ''}`).join(', ')})`;

  const [sample] = await session.rows<{ densities: number[] }>(`
    SELECT [${numbers.map((name) => `count(*) / greatest(count(DISTINCT ${wordBy(name)}), 1)`).join(', ')}] AS densities
    FROM (${rows} LIMIT ${SAMPLED_ROWS})`);
  const densities = sample?.densities ?? [];
  const best = Math.max(...densities);
  const number = numbers[densities.indexOf(best)];
  if (number === undefined || best < MIN_ROWS_A_WORD) return false;

  const bit = `CAST(1 AS UBIGINT) << CAST(coalesce(${identifier(number)}, 0) & 63 AS UBIGINT)`;
  const crowded = await session.rows(
    `SELECT 1 ${rows} GROUP BY ${wordBy(number)} HAVING count(*) > bit_count(bit_or(${bit})) LIMIT 1`,
  );
  return crowded.length === 0;
}
