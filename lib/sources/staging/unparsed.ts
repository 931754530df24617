import { aboutValue, type Warning } from '../../bronze/warnings.ts';
import { compareText } from '../../collections.ts';
import type { Source } from '../../define/source.ts';
import { manyRows, type Session } from '../../engines/duckdb/session.ts';

/** The values of one column of a table that could not be parsed, and the first of them. */
export interface Unparsed {
  readonly id: number;
  readonly column: string;
  readonly isQuarantined: boolean;
  readonly count: number;
  readonly row: number;
  readonly text: string;
}

/** Takes apart the quotes in `_unparsed`, in a relation of staged rows. */
export async function unparsedIn(session: Session, source: Source, rows: string): Promise<Unparsed[]> {
  const found = await manyRows<Unparsed>(
    session,
    `WITH quotes AS (
      SELECT _file, _row, _invalid,
        unnest(string_split(regexp_replace(_unparsed, '", (\\w+ ")', '"' || chr(13) || '\\1', 'g'), chr(13))) AS quote
      FROM ${rows} WHERE _unparsed IS NOT NULL
    )
    SELECT _file AS id, split_part(quote, ' ', 1) AS "column", _invalid IS NOT NULL AS "isQuarantined", count(*) AS count,
      min(_row) AS "row", regexp_extract(arg_min(quote, _row), '(?s)"(.*)"', 1) AS text
    FROM quotes GROUP BY 1, 2, 3`,
  );
  return found.filter(({ column }) => Object.hasOwn(source.columns, column));
}

/** For one table, whose pieces may each have some. */
export function unparsedWarnings(found: readonly Unparsed[]): Warning[] {
  const firsts = new Map<string, Unparsed>();
  const inOrder = found.toSorted((a, b) => a.row - b.row || compareText(a.column, b.column));
  for (const each of inOrder) {
    const key = `${each.column} ${each.isQuarantined}`;
    const first = firsts.get(key);
    firsts.set(key, first ? { ...first, count: first.count + each.count } : each);
  }
  return Array.from(firsts.values(), ({ column, row, text, count, isQuarantined }) => ({
    check: 'unparsed',
    count,
    message: `${aboutValue(column, row, text, count)} does not fit the column's type, and ${isQuarantined ? 'its row is quarantined' : 'became NULL'}. Mend the file, or change the type or its \`format\`.`,
  }));
}
