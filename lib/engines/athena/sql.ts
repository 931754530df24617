import { PitwallError, UsageError } from '../../errors.ts';
import { identifier } from '../../sql.ts';
import { type Edit, edited, plainName, tokensOf, writtenParts } from '../sql-tokens.ts';
import { type TimeTravel, timeTravelAfter } from '../time-travel.ts';

/** In Trino's grammar, whatever starts with one of these can only read. */
const QUERY_STARTS = /^(select|with|values|table|\()$/i;

/** The one query in a user's SQL, without its semicolon. Anything else is refused. */
export function onlyQuery(sql: string): string {
  const tokens = tokensOf(sql, 'trino');
  const end = tokens.find(({ text }) => text === ';')?.start ?? sql.length;
  const hasMore = tokens.some(({ text, start }) => start > end && text !== ';');
  if (hasMore || !QUERY_STARTS.test(tokens[0]?.text ?? ''))
    throw new UsageError('A query is read-only: give exactly one SELECT.');
  return sql.slice(0, end);
}

/**
 * SQL for Athena, from SQL that names tables as they are declared. `databases` gives Glue's name for each of
 * the lake's. With `snapshots`, only the tables in it exist, each at its snapshot unless the SQL names another.
 */
export function forAthena(
  sql: string,
  databases: ReadonlyMap<string, string>,
  snapshots?: ReadonlyMap<string, bigint>,
): string {
  const tokens = tokensOf(sql, 'trino');
  const edits = tokens.flatMap((token, index): Edit[] => {
    const written = writtenParts(token);
    const [database = '', table, ...column] = written.map(plainName);
    const inGlue = databases.get(database);
    if (inGlue === undefined || table === undefined) return [];

    const name = [identifier(inGlue), ...written.slice(1)].join('.');
    if (column.length > 0 || tokens[index + 1]?.text === '.') return [{ ...token, text: name }];
    const snapshot = snapshots?.get(`${database}.${table}`);
    if (snapshots && snapshot === undefined) {
      throw new PitwallError(
        `There is no table ${database}.${table}.\n\`pitwall tables --all\` lists the tables.`,
      );
    }
    const travel = timeTravelAfter(tokens, index);
    if (travel) return inAthenasWords(name, token.start, travel);
    return [{ ...token, text: snapshot === undefined ? name : `${name} FOR VERSION AS OF ${snapshot} ` }];
  });
  return edited(sql, edits);
}

/** Spark leaves out FOR, and takes a time or an id as text, or a time as seconds since 1970. */
function inAthenasWords(name: string, start: number, { by, value, end }: TimeTravel): Edit[] {
  const clause = `${name} FOR ${by} AS OF `;
  const sole = value.length === 1 ? (value[0]?.text ?? '') : '';
  if (by === 'VERSION' && /^'\d+'$/.test(sole))
    return [{ start, end, text: `${clause}${sole.slice(1, -1)} ` }];
  if (by === 'TIMESTAMP' && /^\d+$/.test(sole))
    return [{ start, end, text: `${clause}from_unixtime(${sole})` }];
  if (by === 'TIMESTAMP' && sole.startsWith("'")) {
    const time = /^'[\d-]+T/.test(sole)
      ? `from_iso8601_timestamp(${sole})`
      : `CAST(${sole} AS TIMESTAMP(3) WITH TIME ZONE)`;
    return [{ start, end, text: clause + time }];
  }
  return [{ start, end: value[0]?.start ?? end, text: clause }];
}
