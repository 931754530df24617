import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { shuffle, writeDelivery } from '../../bench/inputs/deliveries.ts';
import { withSession } from '../../lib/engines/duckdb/session.ts';

const ORDERS = 6000;
const deck = mkdtempSync(join(tmpdir(), 'deliveries-'));

const TABLES = {
  orders: `(SELECT n AS o_orderkey, 'O' AS o_orderstatus, 10 AS o_totalprice FROM range(${ORDERS}) AS _ (n))`,
  lineitem: `(SELECT n // 2 AS l_orderkey, 'N' AS l_returnflag, 5 AS l_extendedprice FROM range(${2 * ORDERS}) AS _ (n))`,
};

const rows = (sql) => withSession((session) => session.rows(sql));
const events = (table, day = '*') => `'${deck}/${day}/${table}/*.csv'`;

// With so few orders, every mixed delivery updates the same ones.
beforeAll(async () => {
  await withSession((session) => shuffle(session, deck, (table) => TABLES[table]));
  for (const nth of [1, 2, 3]) await writeDelivery(join(deck, `${nth}`), deck, 'mixed', nth);
  await writeDelivery(join(deck, '4'), deck, 'append', 4);
});
afterAll(() => rmSync(deck, { recursive: true }));

test.each([
  ['a mixed', 2, { I: 1500, U: 1500, D: 20 }],
  ['an appending', 4, { I: 1500 }],
])('%s delivery has its share of orders, each with its lines', async (_, day, expected) => {
  const counts = await rows(`
    SELECT op, count(DISTINCT o_orderkey)::INTEGER AS orders, count(l_orderkey)::INTEGER AS lines
    FROM (SELECT op, o_orderkey, o_orderkey AS key FROM ${events('orders', day)})
    FULL JOIN (SELECT op, l_orderkey, l_orderkey AS key FROM ${events('lineitem', day)}) USING (op, key)
    GROUP BY op`);
  expect(Object.fromEntries(counts.map(({ op, orders }) => [op, orders]))).toEqual(expected);
  for (const { orders, lines } of counts) expect(lines).toBe(2 * orders);
});

test('new keys are new, each update changes its order, and a deleted order is not heard of again', async () => {
  const histories = await rows(`
    SELECT DISTINCT o_orderkey >= ${ORDERS} AS "isNew", string_agg(op || o_totalprice, ' ' ORDER BY changed_at) AS history
    FROM ${events('orders')} GROUP BY o_orderkey ORDER BY history`);
  expect(histories).toEqual([
    { isNew: false, history: 'D10' },
    { isNew: true, history: 'I10' },
    { isNew: false, history: 'U11 U12 U13' },
  ]);
});

test('a delivery for which no orders are left to delete is refused', async () => {
  await expect(writeDelivery(join(deck, 'late'), deck, 'mixed', 151)).rejects.toThrow('too few');
});
