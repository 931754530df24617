import { beforeAll, expect, test } from 'vitest';
import type { Dataset } from '../../../lib/define/dataset.ts';
import { objectsOf } from '../../../lib/engines/duckdb/query.ts';
import {
  AMOUNTS,
  afterEachDelivery,
  amountsOf,
  deletesOf,
  deliveryFiles,
  filesOf,
  inOrder,
  KEEPING_FILES,
  ORDERS,
  ordersAfter,
  ordersDefinition,
} from '../../support/orders.ts';
import { loadOwn } from '../../support/own-dataset.ts';
import { type Cloud, type CloudLake, cloudLake } from './cloud.ts';

const ATHENA = { engine: 'athena' } as const;

/** One lake, which DuckDB updates by rows and Athena then takes over. */
export function updateTests(cloud: () => Cloud) {
  let aws: CloudLake;
  let dataset: Dataset;
  const lake = () => ({ lake: aws.lake, dataset });

  async function load(files, options) {
    const { error, tables } = await aws.run(dataset, options, files);
    expect(error).toBeUndefined();
    return Object.fromEntries(tables.map(({ name, update }) => [name.split('.')[1], update]));
  }

  async function expectOrders(orders: ReturnType<typeof ordersAfter>) {
    for (const [table, rows] of [
      [ORDERS, orders],
      [AMOUNTS, amountsOf(orders)],
    ] as const) {
      expect(inOrder(objectsOf(await aws.askAthena(`SELECT * FROM ${table}`)))).toEqual(rows);
      expect((await aws.askAthena(`SELECT count(*) FROM ${table}`)).rows).toEqual([[rows.length]]);
      expect((await aws.tables()).find((each) => each.table.name === table)?.rows).toBe(rows.length);
    }
  }

  beforeAll(async () => {
    const { sources, tables } = ordersDefinition();
    dataset = await loadOwn({
      sources: { ...sources, targets: { columns: { town: 'string', target: 'int' }, key: ['town'] } },
      tables: {
        ...tables,
        goals: { sql: 'SELECT town, target FROM staged_targets' },
        met: {
          sql: 'SELECT town, count(*) AS n FROM goals JOIN orders ON city = town WHERE amount < target GROUP BY town',
        },
      },
    });
    aws = await cloudLake(cloud(), [dataset], 'updates');
  });

  test('Trino reads and counts the rows that our delete files leave', () =>
    afterEachDelivery({ ...lake(), load }, expectOrders));

  test('a run skips the tables that nothing has changed for, and reads one with its delete files', async () => {
    const since = aws.statements().length;
    expect(await load({ 'targets.csv': 'town,target\nOslo,10000\n' }, ATHENA)).toEqual({
      orders: 'skipped',
      amounts: 'skipped',
      cities: 'skipped',
      goals: 'whole',
      met: 'whole',
    });
    expect(
      aws
        .statements()
        .slice(since)
        .filter((sql) => /feed|amounts|cities/.test(sql)),
    ).toEqual([]);
    const met = ordersAfter(6).filter(({ city, amount }) => city === 'Oslo' && amount < 10_000);
    expect((await aws.askDuckDb('SELECT town, n FROM d_gold.met')).rows).toEqual([['Oslo', met.length]]);
  });

  test('a run replaces a partition with its delete files, and leaves those of another', async () => {
    const others = async () => (await filesOf(lake())).filter(({ partition }) => partition.city !== 'Oslo');
    const before = await others();
    const files = { '2024-01-07/more/feed.csv': 'id,city,amount,op\n80,Oslo,1,U\n' };
    expect(await load(files, ATHENA)).toMatchObject({ orders: 'whole', goals: 'skipped' });
    await expectOrders(ordersAfter(6).map((order) => (order.id === 80 ? { ...order, amount: 1 } : order)));
    expect(await others()).toEqual(before);
    expect(await deletesOf(lake())).toEqual(before.flatMap(({ deletes }) => deletes));
  });

  test("DuckDB goes on by rows after Athena's run", async () => {
    for (const day of [7, 8])
      expect(await load(deliveryFiles(day), KEEPING_FILES)).toMatchObject({
        orders: 'rows',
        amounts: 'rows',
      });
    await expectOrders(ordersAfter(8));
  });

  test("after Trino has deleted a row, the next run gives bronze's again", async () => {
    await aws.onAthena('DELETE FROM d_silver_updates.orders WHERE id = 500');
    expect((await aws.tables())[0].rows).toBe(ordersAfter(8).length - 1);
    await load(deliveryFiles(9), KEEPING_FILES);
    await expectOrders(ordersAfter(9));
  });

  test('within a batch too a run skips a table, which one that spans batches still reads whole', async () => {
    const columns = { year: 'int', n: 'int' };
    const batched = await loadOwn({
      batchColumn: 'year',
      sources: { wins: { columns }, losses: { columns } },
      tables: {
        won: { partitionBy: ['year'], sql: 'SELECT year, n FROM staged_wins' },
        lost: { partitionBy: ['year'], sql: 'SELECT year, n FROM staged_losses' },
        balance: {
          sql: 'SELECT CAST(sum(n) AS INTEGER) AS n FROM (SELECT n FROM won UNION ALL SELECT -n FROM lost) AS both_ways',
        },
      },
    });
    const other = await cloudLake(cloud(), [batched], 'skips');
    await other.run(
      batched,
      {},
      { 'wins.csv': 'year,n\n2001,10\n2002,20\n', 'losses.csv': 'year,n\n2001,1\n' },
    );
    const { error, tables } = await other.run(batched, ATHENA, { 'more/losses.csv': 'year,n\n2001,2\n' });
    expect([error, tables.map(({ update }) => update)]).toEqual([undefined, ['skipped', 'whole', 'whole']]);
    expect((await other.askDuckDb('SELECT n FROM d_gold.balance')).rows).toEqual([[27]]);
  });
}
