import { afterAll, beforeAll, expect, it } from 'vitest';
import {
  AFTER_REBUILD,
  BEFORE_REBUILD,
  ODD_DOUBLES,
  oddDoubles,
  rebuiltTable,
} from '../../support/bare-table.ts';
import { EXACT_ROWS, exactLake, FILTERS } from '../../support/exact-values.ts';
import { testLake } from '../../support/lake.ts';
import {
  AMOUNTS,
  afterEachDelivery,
  amountsOf,
  inOrder,
  ORDERS,
  ordersDefinition,
} from '../../support/orders.ts';
import { loadOwn } from '../../support/own-dataset.ts';
import { evolvedLake, inAnyOrder, LAPS, moved, tablesOf } from './evolved-lake.ts';
import { LOOK_UPS, nestedLake, PARCELS_READ } from './nested-lake.ts';
import { startSpark } from './spark.ts';

const spark = startSpark();
afterAll(spark.stop);

let season: Awaited<ReturnType<typeof evolvedLake>>;
beforeAll(async () => {
  season = await evolvedLake();
  await spark.attach(season.lake.folder);
});

async function expectEveryTable(lake, prefix = '') {
  const tables = await tablesOf(lake);
  expect(tables.length).toBeGreaterThan(lake.dataset.models.length);
  for (const { name, layer, rows } of tables) {
    expect(inAnyOrder(await spark.sql(`SELECT * FROM ${prefix}${layer}.${name}`)), name).toEqual(
      inAnyOrder(rows),
    );
  }
}

it('Spark reads every table with the rows that a query gives', () => expectEveryTable(season.lake));

it.each([
  ['partition', (lap) => `year = ${lap.year} AND grand_prix_name = '${lap.grand_prix_name}'`],
  ['column bounds', (lap) => `session_key = ${lap.session_key}`],
])('Spark opens only the file it needs, going by %s', async (_, condition) => {
  const select = `SELECT * FROM silver.${LAPS} WHERE ${condition(season.lap)}`;
  const rows = await season.lake.query(select.replace('silver.', ''));

  expect(inAnyOrder(await spark.sql(select))).toEqual(inAnyOrder(rows));
  expect(await spark.filesOpened(select)).toBe(1);
  expect(await spark.filesOpened(`SELECT * FROM silver.${LAPS}`)).toBeGreaterThan(1);
});

it('Spark reads an older snapshot', async () => {
  const older = await spark.sql(`SELECT * FROM silver.${LAPS} VERSION AS OF ${season.before.snapshot}`);

  expect(inAnyOrder(older)).toEqual(inAnyOrder(season.before.rows));
  expect(inAnyOrder(older)).not.toEqual(inAnyOrder(await season.lake.query(`SELECT * FROM ${LAPS}`)));
});

it('Spark reads a lake that was moved and run once, and its history', async () => {
  const lake = await moved(season.lake);
  await spark.attach(lake.folder, 'moved_');

  await expectEveryTable(lake, 'moved_');
  const older = await spark.sql(`SELECT * FROM moved_silver.${LAPS} VERSION AS OF ${season.before.snapshot}`);
  expect(inAnyOrder(older)).toEqual(inAnyOrder(season.before.rows));
});

it('Spark reads and counts the rows that our delete files leave, also once the lake has moved', async () => {
  const lake = testLake(await loadOwn(ordersDefinition()));
  await spark.attach(lake.folder, 'orders_');
  await afterEachDelivery(lake, async (orders) => {
    for (const [table, rows] of [
      [`orders_silver.${ORDERS}`, orders],
      [`orders_gold.${AMOUNTS}`, amountsOf(orders)],
    ] as const) {
      expect(inOrder(await spark.sql(`SELECT * FROM ${table}`))).toEqual(rows);
      expect(await spark.sql(`SELECT count(*) AS n FROM ${table}`)).toEqual([{ n: rows.length }]);
    }
  });
  const there = await moved(lake);
  await spark.attach(there.folder, 'moved_orders_');
  await expectEveryTable(there, 'moved_orders_');
});

it('Spark reads exact values, and finds them by partition and bounds', async () => {
  await spark.attach((await exactLake()).folder, 'exact_');
  const select = 'SELECT * FROM exact_gold.exact_gold.payments';
  expect(await spark.sql(`${select} ORDER BY id`)).toEqual(EXACT_ROWS);
  for (const [where, rows] of FILTERS)
    expect(await spark.sql(`${select} WHERE ${where}`), where).toEqual(rows);
});

it('Spark reads a rebuilt table, and its older snapshot', async () => {
  const { root, before } = await rebuiltTable();
  await spark.attach(root, 'rebuilt_');
  const select = 'SELECT * FROM rebuilt_silver.db.t';
  expect(await spark.sql(select)).toEqual(AFTER_REBUILD);
  expect(await spark.sql(`${select} VERSION AS OF ${before['snapshot-id']}`)).toEqual(BEFORE_REBUILD);
});

it('Spark skips neither a NaN nor a zero', async () => {
  await spark.attach((await oddDoubles()).root, 'odd_');
  for (const [where, id] of ODD_DOUBLES) {
    expect(await spark.sql(`SELECT id FROM odd_silver.db.t WHERE ${where}`), where).toContainEqual({ id });
  }
});

it('Spark reads nested values exactly, and opens one file for a day or a bucket', async () => {
  await spark.attach((await nestedLake()).folder, 'nested');
  const parcels = await spark.sql('SELECT * FROM nestedgold.d_gold.parcels ORDER BY id');
  parcels[0].route.stops = Object.entries(parcels[0].route.stops).sort().reverse();
  expect(parcels).toEqual(PARCELS_READ);
  for (const [table, where, { id }] of LOOK_UPS.slice(0, 8)) {
    const select = `SELECT id FROM nestedgold.d_gold.${table} WHERE ${where}`;
    expect(await spark.sql(select), where).toContainEqual({ id });
    expect(await spark.filesOpened(select), where).toBe(1);
  }
});
