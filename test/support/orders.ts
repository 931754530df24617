import { expect } from 'vitest';
import { type ScannedFile, scan } from '../../lib/iceberg/scan.ts';
import type { Lake } from '../../lib/iceberg/table.ts';
import { publishedTables } from '../../lib/state/published.ts';
import type { Files } from './files.ts';
import { testLake } from './lake.ts';
import { loadOwn } from './own-dataset.ts';

// A change feed whose deliveries leave delete files, and a plain model of what its tables should then hold.

/** With this run option even a small data file gets delete files, and several before they are merged. */
export const KEEPING_FILES = { thresholds: { tinyFileBytes: 0 } };

/** One is spelled otherwise in a path. */
const CITIES = ['Oslo', 'São Paulo'];

export const ORDERS = 'd_silver.orders';
export const AMOUNTS = 'd_gold.amounts';

export const ordersDefinition = (table: object = {}, dataset: object = {}) => ({
  sources: {
    feed: {
      columns: { id: 'int', city: 'string', amount: 'int', op: 'string' },
      key: ['id'],
      deleteWhen: "op = 'D'",
    },
  },
  tables: {
    orders: {
      layer: 'silver',
      key: ['id'],
      partitionBy: ['city'],
      sql: 'SELECT id, city, amount FROM staged_feed',
      ...table,
    },
    amounts: { key: ['id'], sql: 'SELECT id, amount FROM orders' },
    cities: {
      key: ['city'],
      sql: 'SELECT city, count(*) AS n, sum(amount) AS total FROM orders GROUP BY city',
    },
  },
  ...dataset,
});

type Order = { id: number; city: string; amount: number };

const order = (id: number, amount: number, city = CITIES[id % 2]) => ({ id, city, amount, op: 'U' });

/** The first has the orders. Each later one changes four, one of them to the other city, deletes one and adds two. */
function delivery(day: number, size: number) {
  if (day === 0) return Array.from({ length: size }, (_, id) => order(id, (id * 7919) % 100_003));
  const first = 10 * day;
  return [
    order(first, -day),
    order(first + 1, -day),
    order(first + 2, -day, CITIES[1]),
    // From the second day on, this is one that the day before added.
    day === 1 ? order(0, -day) : order(size + 2 * day - 2, -day),
    { ...order(first + 3, 0), op: 'D' },
    order(size + 2 * day, day),
    order(size + 2 * day + 1, day),
  ];
}

export function deliveryFiles(day: number, size = 4000) {
  const lines = delivery(day, size).map((row) => Object.values(row).join());
  return {
    [`2024-01-${String(day + 1).padStart(2, '0')}/feed.csv`]: `id,city,amount,op\n${lines.join('\n')}\n`,
  };
}

/** The orders after that day's delivery, by id. */
export function ordersAfter(last: number, size = 4000): Order[] {
  const byId = new Map<number, Order>();
  for (let day = 0; day <= last; day++) {
    for (const { op, ...row } of delivery(day, size))
      op === 'D' ? byId.delete(row.id) : byId.set(row.id, row);
  }
  return inOrder([...byId.values()]);
}

/** Without the audit columns. */
export const inOrder = (rows: readonly Record<string, unknown>[]): Order[] =>
  rows.map(({ id, city, amount }) => ({ id, city, amount }) as Order).sort((a, b) => a.id - b.id);

export const amountsOf = (orders: readonly Order[]) => orders.map(({ id, amount }) => ({ id, amount }));

export async function filesOf(
  { lake, dataset }: { lake: Lake; dataset },
  name = ORDERS,
): Promise<ScannedFile[]> {
  const { table, snapshot } = (await publishedTables(lake, dataset)).find((each) => each.table.name === name);
  return scan(lake.store, table, snapshot);
}

export const deletesOf = async (...args: Parameters<typeof filesOf>) =>
  (await filesOf(...args)).flatMap((file) => file.deletes);

/** A lake that has had the deliveries up to that day, with the summary of each run. */
export async function ordersLake(last: number, definition: object = ordersDefinition()) {
  const lake = testLake(await loadOwn(definition));
  const runs = [];
  for (let day = 0; day <= last; day++) runs.push(await lake.load(deliveryFiles(day), KEEPING_FILES));
  return { ...lake, runs };
}

/** The day by which delete files have been merged, and data files written again. */
const LAST_DAY = 6;

/** Makes the deliveries in turn, and after each but the first has `check` read the orders. */
export async function afterEachDelivery(
  lake: Parameters<typeof filesOf>[0] & { load(files: Files, options: object): Promise<unknown> },
  check: (orders: Order[]) => Promise<void>,
) {
  const seen = new Map<string, ScannedFile>();
  for (let day = 0; day <= LAST_DAY; day++) {
    await lake.load(deliveryFiles(day), KEEPING_FILES);
    for (const file of await filesOf(lake)) seen.set(file.key, file);
    if (day > 0) await check(ordersAfter(day));
  }
  const files = await filesOf(lake);
  expect(files.length).toBeLessThan(seen.size);
  // No day deletes more than three rows of a file.
  expect(Math.max(...(await deletesOf(lake)).map(({ rows }) => rows))).toBeGreaterThan(3);
}
