import type { Session } from '../engines/duckdb/session.ts';
import { identifier, identifiers } from '../sql.ts';
import { type Feed, type FeedIdentity, feedIdentity, operationAmong } from './change-feed.ts';
import { ID_NAME } from './column-type.ts';
import { type Column, canBeInKey, isId, isPosition, namesOf, ownId } from './key-names.ts';
import { TRIAL, typeColumns } from './trial.ts';

// A source's key makes rows replace one another, so a wrong one loses rows. Only a change feed shows that they are meant
// to. A column that is unique so far may start again in the next file, so it is only the table's key, where it is checked.

export type Identity = Partial<FeedIdentity>;

/** Among fewer rows, a column is often unique by chance. */
const CONVINCING_ROWS = 10;

/** The likely key of a source's rows in the raw table, and their order if they are a change feed. */
export async function guessIdentity(
  session: Session,
  source: string,
  columns: readonly Column[],
  feed?: Feed,
): Promise<Identity> {
  const operation = feed ?? operationAmong(columns);
  if (!operation) return tableKeyOf(session, source, columns);
  return (
    (await feedIdentity(session, source, operation, columns)) ?? {
      doubt: `its files look like a change feed, but do not show which rows replace which, so every row counts. If they are one, give it a \`key\`, \`orderBy\` and \`deleteWhen\``,
    }
  );
}

async function tableKeyOf(session: Session, source: string, columns: readonly Column[]): Promise<Identity> {
  const usable = columns.filter(canBeInKey);
  const own = ownId(source, usable);
  const [first, second] = usable;
  const id = own ?? (first && isId(first) ? first : undefined);
  if (!id) return {};

  const others = usable.filter((column) => column !== id);
  const partner = others.find((column) => column === second && ID_NAME.test(column.name));
  const position = others.find(isPosition);
  const keys = [[id], [id, position], [id, partner], [id, partner, position]].filter(
    (parts): parts is Column[] => parts.every(Boolean) && new Set(parts).size === parts.length,
  );
  await typeColumns(session, [...new Set(keys.flat())]);
  const alone = await count(session, [id]);
  if (alone.keys === alone.rows && own) return { tableKey: [id.name] };
  for (const key of alone.rows >= CONVINCING_ROWS ? keys : []) {
    if ((await count(session, key)).keys === alone.rows) return { tableKey: namesOf(key) };
  }
  const reason =
    alone.keys === alone.rows
      ? 'may be unique by chance'
      : alone.filled < alone.rows
        ? 'is sometimes empty'
        : 'repeats';
  return {
    doubt: `${id.name} ${reason}, so there is no key and every row counts. Give it a \`key\` if later rows replace earlier ones`,
  };
}

/** The rows, those with a value in each of the columns, and the distinct keys among those. */
async function count(
  session: Session,
  columns: readonly Column[],
): Promise<{ rows: number; filled: number; keys: number }> {
  const names = namesOf(columns);
  const filled = `FILTER (WHERE ${names.map((name) => `${identifier(name)} IS NOT NULL`).join(' AND ')})`;
  const [found] = await session.rows<{ rows: number; filled: number; keys: number }>(`
    SELECT CAST(count(*) AS DOUBLE) AS rows, CAST(count(*) ${filled} AS DOUBLE) AS filled,
      CAST(count(DISTINCT row(${identifiers(names)})) ${filled} AS DOUBLE) AS keys
    FROM ${TRIAL}`);
  return found ?? { rows: 0, filled: 0, keys: 0 };
}
