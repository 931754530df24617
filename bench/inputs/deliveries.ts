import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { type Session, withSession } from '../../lib/engines/duckdb/session.ts';
import { literal } from '../../lib/sql.ts';
import { readCsv, runTpchgen } from './lineitem.ts';
import { SHOP_COLUMNS, type ShopTable } from './shop.ts';

// The daily job's files. Orders and their lines come as change feeds, in which each row is an event.

/** Of a delivery, in orders. */
const NEW_OR_UPDATED = 1500;
const DELETED = 20;

const FEEDS = [
  { table: 'orders', order: 'o_orderkey', status: "'F' AS o_orderstatus", price: 'o_totalprice' },
  { table: 'lineitem', order: 'l_orderkey', status: "'R' AS l_returnflag", price: 'l_extendedprice' },
] as const;

export type DeliveryKind = 'mixed' | 'append';

/** Writes every row of TPC-H's tables into `load`, and into `deck` what deliveries are drawn from. */
export async function writeLoad(load: string, deck: string, scale: number): Promise<void> {
  const tpch = join(deck, 'tpch');
  await runTpchgen(tpch, `--tables=${Object.keys(SHOP_COLUMNS)}`, `--scale-factor=${scale}`);
  const rowsOf = (table: ShopTable): string => readCsv(join(tpch, `${table}.csv`), SHOP_COLUMNS[table]);
  await withSession(async (session) => {
    await session.run('SET preserve_insertion_order = true');
    for (const table of ['customer', 'nation'] as const)
      await save(session, load, table, `FROM ${rowsOf(table)}`);
    for (const { table } of FEEDS)
      await save(session, load, table, `SELECT ${event('I', 0)}, * FROM ${rowsOf(table)}`);
    await shuffle(session, deck, rowsOf);
  });
  rmSync(tpch, { recursive: true });
}

/** Stores the feeds' rows by their order's `place` in a shuffle, so that a range of places is quick to read and spans all years. */
export async function shuffle(
  session: Session,
  deck: string,
  rowsOf: (table: ShopTable) => string,
): Promise<void> {
  await session.run(`
    CREATE TABLE places AS
    SELECT o_orderkey AS placed, row_number() OVER (ORDER BY hash(o_orderkey)) - 1 AS place FROM ${rowsOf('orders')}`);
  for (const { table, order } of FEEDS) {
    await session.run(`
      COPY (SELECT * EXCLUDE (placed) FROM ${rowsOf(table)} JOIN places ON placed = ${order} ORDER BY place)
      TO ${deckFile(deck, table)}`);
  }
}

/**
 * Writes the `nth` day's delivery. New orders are copies of old ones, under new keys. Copies and updates go round
 * the first half of the deck, and deletions come off its end, so that no deleted order is heard of again.
 */
export function writeDelivery(folder: string, deck: string, kind: DeliveryKind, nth: number): Promise<void> {
  return withSession(async (session) => {
    const [deckSize] = await session.rows<{ orders: number; lastKey: number }>(
      `SELECT count(*)::INTEGER AS orders, max(o_orderkey)::INTEGER AS "lastKey" FROM ${deckFile(deck, 'orders')}`,
    );
    const { orders = 0, lastKey = 0 } = deckSize ?? {};
    const hands = Math.floor(orders / 2 / NEW_OR_UPDATED);
    if (hands < 2 || nth * DELETED > orders / 2) {
      throw new Error(`${orders} orders are too few for delivery ${nth}. Use a larger scale.`);
    }
    const copied = ((2 * nth) % hands) * NEW_OR_UPDATED;
    const updated = ((2 * nth + 1) % hands) * NEW_OR_UPDATED;
    const firstKey = lastKey + 1 + (nth - 1) * NEW_OR_UPDATED;

    for (const { table, order, status, price } of FEEDS) {
      const events = (op: string, first: number, count: number, changes = `${order} AS ${order}`): string => `
        SELECT ${event(op, nth)}, * EXCLUDE (place) REPLACE (${changes}) FROM ${deckFile(deck, table)}
        WHERE place >= ${first} AND place < ${first + count}`;
      const inserts = events('I', copied, NEW_OR_UPDATED, `${firstKey - copied} + place AS ${order}`);
      const updates = events('U', updated, NEW_OR_UPDATED, `${status}, ${price} + ${nth} AS ${price}`);
      const deletions = events('D', orders - nth * DELETED, DELETED);
      const parts = kind === 'mixed' ? [inserts, updates, deletions] : [inserts];
      await save(session, folder, table, `${parts.join(' UNION ALL ')} ORDER BY ALL`);
    }
  });
}

const deckFile = (deck: string, table: ShopTable): string => literal(join(deck, `${table}.parquet`));

const event = (op: string, day: number): string =>
  `'${op}' AS op, TIMESTAMP '2025-01-01 10:00:00' + INTERVAL ${day} DAY AS changed_at`;

async function save(session: Session, folder: string, table: ShopTable, select: string): Promise<void> {
  mkdirSync(join(folder, table), { recursive: true });
  await session.run(`COPY (${select}) TO ${literal(join(folder, table, `${table}.csv`))}`);
}
