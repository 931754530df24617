import { carriedOver, type Source, UNCHANGED } from '../define/source.ts';
import { agree } from '../engines/engine.ts';
import { identifier, identifiers, literal } from '../sql.ts';
import { winningOrder } from './deduplicate.ts';

/** A change feed's candidates, in which each cell that said `unchanged` has the value of its key's version before. */
export function withEarlierValues(source: Source, candidates: string): string {
  const columns = carriedOver(source);
  if (columns.length === 0) return candidates;
  const isMarked = (name: string): string =>
    `coalesce(contains(${UNCHANGED}, ${literal(` ${name} `)}), false)`;
  // In a list, a value that is NULL is told from none.
  const earlier = columns.map(
    (name, at) =>
      `first_value(CASE WHEN NOT ${isMarked(name)} THEN [${identifier(name)}] END IGNORE NULLS) OVER older AS _earlier${at}`,
  );
  const values = columns.map(
    (name, at) =>
      `CASE WHEN ${isMarked(name)} THEN _earlier${at}[1] ELSE ${identifier(name)} END AS ${identifier(name)}`,
  );
  const unknown = columns.map(
    (name, at) =>
      `CASE WHEN ${isMarked(name)} AND _earlier${at} IS NULL THEN ${literal(`${name} "${source.unchanged}" has no earlier value`)} END`,
  );
  const filled = `
    WITH _versions AS NOT MATERIALIZED (${candidates})
    SELECT _versions.* REPLACE (${values.join(', ')}, nullif(concat_ws(', ', _unparsed, ${unknown.join(', ')}), '') AS _unparsed)
    FROM _versions LEFT JOIN (
      SELECT _file, _row, ${earlier.join(', ')}
      FROM _versions SEMI JOIN (SELECT ${identifiers(source.key)} FROM _versions WHERE ${UNCHANGED} IS NOT NULL) AS marked
        ON ${agree('_versions', 'marked', source.key)}
      WHERE _hash IS NOT NULL
      WINDOW older AS (PARTITION BY ${identifiers(source.key)} ORDER BY ${winningOrder(source)} ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING)
      QUALIFY ${UNCHANGED} IS NOT NULL
    ) USING (_file, _row)`;
  return Object.entries(source.derived ?? {}).reduce(
    (rows, [name, sql]) =>
      `SELECT * REPLACE (CASE WHEN ${UNCHANGED} IS NULL THEN ${identifier(name)} ELSE (${sql}\n) END AS ${identifier(name)}) FROM (${rows})`,
    filled,
  );
}
