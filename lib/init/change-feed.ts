import type { SourceDefinition } from '../define/definition.ts';
import type { Session } from '../engines/duckdb/session.ts';
import { identifier, identifiers, literal, literals } from '../sql.ts';
import { type Column, canBeInKey, isId, isLine, namesOf, ownId } from './key-names.ts';
import { TRIAL, typeColumns } from './trial.ts';

export interface FeedIdentity {
  readonly key: readonly string[];
  readonly orderBy?: readonly string[];
  readonly deleteWhen: string;
  readonly unchanged?: string;
  readonly tableKey: readonly string[];
  readonly doubt: string;
}

const OPERATION_NAME = /^(op|operation|change_type|cdc_op(eration)?)$/;
const OPERATION = /^([iudcr]|insert|update|delete|create)$/i;
const ORDER_NAME = /(^|_)(lsn|seq|sequence|version|ts|timestamp)$|update|change|modif|commit/;
const COUNTER_NAME = /(^|_)(lsn|seq|sequence)$/;
/** The words of a source's name that say how its rows come, and not what they are. */
const FEED_WORDS = /(^|_)(cdc|changes?|changelog|feed|stream|updates|deltas?)(?=_|$)/g;
const LOG_NAME = /(^|_)(audit|logs?|events?|history|change|message)($|_)/;

/** Keys are looked for among so many columns, which bounds the time that a wide feed takes. */
const LEADING_COLUMNS = 6;

const wordsOf = ({ tallies }: Column): string[] => tallies.flatMap(({ examples }) => examples);

/** The column that says whether a row inserts, updates or deletes. `C` and `D` alone are credits and debits. */
export const operationAmong = (columns: readonly Column[]): Column | undefined =>
  columns.find((column) => {
    const words = wordsOf(column);
    const isLedger = words.includes('C') && words.every((word) => /^[CD]$/.test(word));
    return (
      OPERATION_NAME.test(column.name) &&
      words.length > 0 &&
      !isLedger &&
      words.every((word) => OPERATION.test(word))
    );
  });

/** What a producer's files say of their changes. */
export interface Feed extends Pick<SourceDefinition, 'unchanged'> {
  /** An expression whose first letter is that of insert, create, update, delete, or `any` of the first three. */
  readonly operation: string;
  /** With none, the files are in order. */
  readonly orderBy: readonly string[];
  readonly deleteWhen: string;
}

/** The key and the order of a change feed, if it has an order, and a key that its changes bear out. */
export async function feedIdentity(
  session: Session,
  source: string,
  given: Column | Feed,
  columns: readonly Column[],
): Promise<FeedIdentity | undefined> {
  const known = 'deleteWhen' in given ? given : undefined;
  const operation = known?.operation ?? identifier((given as Column).name);
  const orders = columns.filter(({ name, type }) =>
    known
      ? known.orderBy.includes(name)
      : ['timestamp', 'int', 'long'].includes(type) && ORDER_NAME.test(name),
  );
  const order = orders.find(({ type }) => type === 'timestamp') ?? orders[0];
  const usable = columns.filter(
    (column) =>
      canBeInKey(column) &&
      column !== given &&
      column.name !== operation &&
      column !== order &&
      !(known && orders.includes(column)),
  );
  const subject = source.replace(FEED_WORDS, '').replace(/^_/, '');
  const own = ownId(subject, usable);
  const id =
    own ??
    usable
      .filter((column) => !orders.includes(column) || isId(column))
      .slice(0, 1)
      .find((column) => known || isId(column));
  if (!(order || known) || !id) return undefined;

  await typeColumns(session, columns);
  // A change that was delivered twice is one change.
  await session.run(`
    CREATE TABLE changes AS SELECT ${identifiers(namesOf(columns))}, min([_file, _row]) AS _place,
      CASE lower(left(${operation}, 1))
        WHEN 'a' THEN 'any' WHEN 'i' THEN 'insert' WHEN 'c' THEN 'insert' WHEN 'u' THEN 'update' WHEN 'd' THEN 'delete' ELSE 'snapshot' END AS _kind
    FROM ${TRIAL} GROUP BY ALL`);
  const counter = orders.find((column) => column !== order && COUNTER_NAME.test(column.name));
  const orderOf = (key: readonly Column[]): readonly string[] =>
    known?.orderBy ?? namesOf([order ?? [], counter && !key.includes(counter) ? counter : []].flat());
  const replay: Replayer = (key) => replayed(session, namesOf(key), orderOf(key));

  const alone = await replay([id]);
  const isLog = LOG_NAME.test(id.name === 'id' ? subject : id.name);
  // An audit log numbers its own rows, so no change ever finds an earlier one.
  if (!known && alone.followed === 0 && alone.unmatched > 0 && (isLog || alone.countsUp)) return undefined;
  const others = usable.filter((column) => column !== id);
  const found = await keyOf(id, others, { alone, replay, isOwn: own !== undefined || subject === '' });
  if (!found) return undefined;

  const [key, orderBy] = [namesOf(found.key), orderOf(found.key)];
  const ties =
    found.ties > 0 ? '. Some changes of one row tie, and the one that comes last in the files counts' : '';
  return {
    key,
    orderBy: orderBy.length > 0 ? orderBy : undefined,
    deleteWhen: known?.deleteWhen ?? deletion(given as Column),
    unchanged: known?.unchanged,
    tableKey: namesOf(found.tableKey ?? found.key),
    doubt: `its files are taken for a change feed: each ${key.join(' and ')} keeps ${orderBy.length > 0 ? `its row with the latest ${orderBy.join(' and ')}` : 'its last row'}, unless that deletes it${ties}`,
  };
}

/** What comes of applying the changes in order, with some columns for their key. Each counts changes. */
interface Replay {
  /** That cannot be: one with no key, an insert of a row that is there, or a change to one that was deleted. */
  readonly impossible: number;
  /** Updates or deletes at the moment of another update of their row. */
  readonly ties: number;
  readonly inserts: number;
  /** Updates and deletes that follow a change of their row, and that follow none. */
  readonly followed: number;
  readonly unmatched: number;
  /** Those of the unmatched whose key's first column was first seen in an insert: the rest of that key may have changed. */
  readonly strayed: number;
  /** Whether each change has a higher key than the one before, even an update after an insert. */
  readonly countsUp: boolean;
}

type Replayer = (key: readonly Column[]) => Promise<Replay>;

async function replayed(
  session: Session,
  key: readonly string[],
  orderBy: readonly string[],
): Promise<Replay> {
  const order = `ORDER BY ${[...orderBy.map((name) => `${identifier(name)} NULLS FIRST`), '_place'].join(', ')}`;
  const [id, moment] = [
    identifiers(key.slice(0, 1)),
    orderBy.length > 0
      ? `row(${identifiers(orderBy)})`
      : `CASE WHEN _kind = 'snapshot' THEN [0] ELSE _place END`,
  ];
  const counted = (condition: string): string => `CAST(count(*) FILTER (WHERE ${condition}) AS DOUBLE)`;
  const isChange = `kind IN ('update', 'delete')`;
  const [replay] = await session.rows<Replay>(`
    WITH steps AS (
      SELECT _kind AS kind, lag(_kind) OVER by_key AS before, ${moment} = lag(${moment}) OVER by_key AS is_tied,
        ${key.map((name) => `${identifier(name)} IS NULL`).join(' OR ')} AS lacks_key,
        first(_kind) OVER (PARTITION BY ${id} ${order}) AS origin,
        lag(_kind) OVER in_order AS previous, ${id} > lag(${id}) OVER in_order AS is_higher
      FROM changes WINDOW by_key AS (PARTITION BY ${identifiers(key)} ${order}), in_order AS (${order})
    )
    SELECT ${counted(`lacks_key OR kind = 'insert' AND before <> 'delete' OR ${isChange} AND before = 'delete' OR kind = 'snapshot' AND before = kind AND is_tied`)} AS impossible,
      ${counted(`${isChange} AND before = 'update' AND is_tied`)} AS ties,
      ${counted(`NOT ${isChange}`)} AS inserts,
      ${counted(`${isChange} AND before IS NOT NULL`)} AS followed,
      ${counted(`${isChange} AND before IS NULL`)} AS unmatched,
      ${counted(`${isChange} AND before IS NULL AND origin IN ('insert', 'snapshot')`)} AS strayed,
      coalesce(bool_and(is_higher) AND bool_or(${isChange} AND previous = 'insert'), false) AS "countsUp"
    FROM steps`);
  return replay as Replay;
}

interface FeedKey {
  readonly key: readonly Column[];
  readonly tableKey?: readonly Column[];
  readonly ties: number;
}

/** Unlike `order_id`, such an id is not that of something with lines. */
const isOwnRow = ({ name }: Column): boolean => /^(id|uuid)$|line|item|detail/.test(name);

/** The shortest key that starts with the id, and that no change contradicts. */
async function keyOf(
  id: Column,
  others: readonly Column[],
  { alone, replay, isOwn }: { alone: Replay; replay: Replayer; isOwn: boolean },
): Promise<FeedKey | undefined> {
  // Without inserts to show otherwise, changes at one moment are more likely of different rows.
  const holds = ({ impossible, ties, inserts }: Replay): boolean =>
    impossible === 0 && (ties === 0 || inserts > 0);
  const line = others.find(isLine);
  if (holds(alone)) {
    // The id may be unique by luck. With the next part no row is lost, and the table checks whether that was needed.
    const next = (isOwnRow(id) ? undefined : line) ?? (isOwn ? undefined : others.slice(0, 1).find(isId));
    const pair = next && (await replay([id, next]));
    const isLineOfId = next === line && !isOwn;
    if (!next || !pair || !holds(pair) || (pair.strayed > 0 && !isLineOfId))
      return { key: [id], ties: alone.ties };
    const isNeeded = isLineOfId || pair.unmatched > alone.unmatched;
    return { key: [id, next], tableKey: isNeeded ? undefined : [id], ties: pair.ties };
  }
  const withLine = line && (await replay([id, line]));
  if (line && withLine && holds(withLine)) return { key: [id, line], ties: withLine.ties };
  const leading = others.slice(0, LEADING_COLUMNS);
  const additions = [
    ...leading.filter(isId).map((column) => [column]),
    ...[1, 2, 3].map((length) => leading.slice(0, length)),
  ];
  for (const added of additions) {
    const longer = await replay([id, ...added]);
    // Any column may tell rows apart by chance. One of the key also stays the same when its row is updated.
    const isBorneOut = added.every(isId)
      ? longer.strayed === 0 || longer.followed > longer.strayed
      : longer.strayed === 0 && longer.followed > 0;
    if (holds(longer) && isBorneOut) return { key: [id, ...added], ties: longer.ties };
  }
  return undefined;
}

/** A feed that has no delete yet will spell it as it spells the rest. */
function deletion(operation: Column): string {
  const words = wordsOf(operation);
  const [word = ''] = words;
  const usual = [...(word.length === 1 ? 'd' : 'delete')]
    .map((letter, at) => (/[a-z]/.test(word[at] ?? '') ? letter : letter.toUpperCase()))
    .join('');
  const seen = words.filter((each) => /^d/i.test(each));
  return seen.length > 1
    ? `${operation.name} IN (${literals(seen)})`
    : `${operation.name} = ${literal(seen[0] ?? usual)}`;
}
