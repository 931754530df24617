import { columnKey } from '../bronze/names.ts';
import type { SourceDefinition } from '../define/definition.ts';
import type { Session } from '../engines/duckdb/session.ts';
import { identifier, literal } from '../sql.ts';
import { type Guess, ID_NAME } from './column-type.ts';
import { cleanText, type Profile, RAW } from './profile.ts';

// A source's key makes rows replace one another, so a wrong one loses rows, and being unique so far is not
// enough: its name must say that it is the source's own. Any other key is only the table's, where it is checked.

export interface Column extends Guess, Profile {
  readonly name: string;
}

export interface Identity extends Pick<SourceDefinition, 'key' | 'orderBy' | 'deleteWhen'> {
  /** @default the source's */
  readonly tableKey?: readonly string[];
  readonly doubt?: string;
}

/** Among fewer rows, a column is often unique by chance. */
const CONVINCING_ROWS = 10;

const CODE_NAME = /(^|_)(code|number|no|ref)$|num$/;
const POSITION_NAME =
  /line_?(number|no|num|id)?$|(^|_)(seq|sequence|position|stop|lap|item_?(number|no)|date|day)$/;
const OPERATION_NAME = /^(op|operation|change_type|cdc_op(eration)?)$/;
const OPERATION = /^([iudcr]|insert|update|delete|create)$/i;
const ORDER_NAME = /(^|_)(lsn|seq|sequence|version|ts|timestamp)$|update|change|modif|commit/;

/** The likely key of a source's rows in the raw table, and their order if they are a change feed. */
export async function guessIdentity(
  session: Session,
  source: string,
  columns: readonly Column[],
): Promise<Identity> {
  const usable = columns.filter(({ type }) => ['int', 'long', 'string', 'date'].includes(type));
  const own = ownId(source, usable);
  const [first, second] = usable.filter(({ name }) => !OPERATION_NAME.test(name));
  const id = own ?? (first && (ID_NAME.test(first.name) || CODE_NAME.test(first.name)) ? first : undefined);
  if (!id) return {};

  const alone = await count(session, [id]);
  const feed = alone.filled === alone.rows ? changeFeed(id, columns) : undefined;
  if (feed) return feed;
  if (alone.keys === alone.rows && own) return { key: [id.name] };

  const position = usable.find((column) => column !== id && POSITION_NAME.test(column.name));
  const partner = second && second !== id && ID_NAME.test(second.name) ? second : undefined;
  const keys = [[id], [id, position], [id, partner], [id, partner, position]];
  for (const key of keys.filter(
    (parts): parts is Column[] => alone.rows >= CONVINCING_ROWS && parts.every(Boolean),
  )) {
    if ((await count(session, key)).keys < alone.rows) continue;
    const names = key.map(({ name }) => name);
    return {
      tableKey: names,
      doubt: `(${names.join(', ')}) is unique so far, and its table checks that it stays so. Make it the source's \`key\` too if later rows replace earlier ones`,
    };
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

/** For `line_items`: `id`, `line_item_id`, `item_id`, or with a prefix such as `l_itemkey`. */
function ownId(source: string, columns: readonly Column[]): Column | undefined {
  const singular = source.replace(/ies$/, 'y').replace(/(?<=ss|us|x|ch|sh)es$|(?<![su])s$/, '');
  const things = [columnKey(singular), singular.slice(singular.lastIndexOf('_') + 1)];
  const named = things.flatMap((thing) => ['id', 'key', 'uuid'].map((word) => thing + word));
  const isNamed = (name: string): boolean => named.includes(columnKey(name));
  return (
    columns.find(({ name }) => name === 'id') ??
    columns.find(({ name }) => isNamed(name) || isNamed(name.replace(/^[a-z]{1,2}_/, ''))) ??
    columns.find(({ name }) => name === 'uuid')
  );
}

/** Rows that say whether they insert, update or delete, and when. */
function changeFeed(id: Column, columns: readonly Column[]): Identity | undefined {
  const wordsOf = ({ tallies }: Column): string[] => tallies.flatMap(({ examples }) => examples);
  const operation = columns.find(
    (column) => OPERATION_NAME.test(column.name) && wordsOf(column).every((word) => OPERATION.test(word)),
  );
  const orders = columns.filter(
    ({ name, type }) => ['timestamp', 'int', 'long'].includes(type) && ORDER_NAME.test(name),
  );
  const order = orders.find(({ type }) => type === 'timestamp') ?? orders[0];
  const [word] = operation ? wordsOf(operation) : [];
  if (!operation || !order || !word) return undefined;
  const usual = word.length === 1 ? 'd' : 'delete';
  const deletion =
    wordsOf(operation).find((each) => /^d/i.test(each)) ??
    (word === word.toUpperCase() ? usual.toUpperCase() : usual);
  return {
    key: [id.name],
    orderBy: [order.name],
    deleteWhen: `${operation.name} = ${literal(deletion)}`,
    doubt: `its files are taken for a change feed: each ${id.name} keeps its row with the latest ${order.name}, unless that deletes it`,
  };
}

/** The rows, those with a value in each of the columns, and the distinct keys among those. */
async function count(
  session: Session,
  columns: readonly Column[],
): Promise<{ rows: number; filled: number; keys: number }> {
  const values = columns.map(({ name }) => `${cleanText(name)} AS ${identifier(name)}`);
  const names = columns.map(({ name }) => identifier(name));
  const filled = `FILTER (WHERE ${names.map((name) => `${name} IS NOT NULL`).join(' AND ')})`;
  const [found] = await session.rows<{ rows: number; filled: number; keys: number }>(`
    SELECT CAST(count(*) AS DOUBLE) AS rows, CAST(count(*) ${filled} AS DOUBLE) AS filled,
      CAST(count(DISTINCT row(${names.join(', ')})) ${filled} AS DOUBLE) AS keys
    FROM (SELECT ${values.join(', ')} FROM ${RAW})`);
  return found ?? { rows: 0, filled: 0, keys: 0 };
}
