import { cpSync, rmSync } from 'node:fs';
import { afterAll, expect, test } from 'vitest';
import { tableDefinition } from '../../../lib/define/model.ts';
import { currentSnapshot } from '../../../lib/iceberg/metadata.ts';
import { maintain } from '../../../lib/operations/maintain.ts';
import { findRun } from '../../../lib/operations/past-runs.ts';
import { rollBack } from '../../../lib/operations/rollback.ts';
import { publishedTables } from '../../../lib/state/published.ts';
import { writeFiles } from '../../support/files.ts';
import { type TestLake, testLake } from '../../support/lake.ts';
import {
  AMOUNTS,
  amountsOf,
  deliveryFiles,
  inOrder,
  KEEPING_FILES,
  ORDERS,
  ordersAfter,
  ordersLake,
} from '../../support/orders.ts';
import { storeParquet } from '../../support/parquet.ts';
import { OPENING, salesCsv, salesModel, shop } from '../../support/shop.ts';
import { startSpark } from '../readers/spark.ts';

const spark = startSpark();
afterAll(() => spark.stop());

let lakes = 0;

/** The lake's silver table, as Spark names it. */
async function attached(lake: TestLake) {
  await spark.attach(lake.folder, `lake${++lakes}_`);
  return `lake${lakes}_silver.shop_silver.sales`;
}

/** The amounts in the table, on which Spark and Pitwall must agree. */
async function amounts(lake: TestLake, table: string) {
  const ours = await lake.query('SELECT amount FROM shop_silver.sales ORDER BY amount');
  expect(await spark.sql(`SELECT amount FROM ${table} ORDER BY amount`)).toEqual(ours);
  return ours.map((row) => row.amount);
}

async function withJamDeleted() {
  const lake = testLake(shop);
  const first = await lake.load(OPENING);
  const table = await attached(lake);
  await spark.sql(`ALTER TABLE ${table} SET TBLPROPERTIES ('write.delete.mode' = 'merge-on-read')`);
  await spark.sql(`DELETE FROM ${table} WHERE item = 'jam'`);
  expect(await totalOf(lake, 'position-deletes')).toBe(2);
  return { lake, table, first };
}

async function totalOf({ lake }: TestLake, what: string) {
  return Number(
    currentSnapshot((await lake.catalog.load(tableDefinition(salesModel))).metadata).summary[`total-${what}`],
  );
}

test('rows that Spark deleted by position are not read, and the table takes our commits again', async () => {
  const { lake, table, first } = await withJamDeleted();
  expect(await amounts(lake, table)).toEqual([1, 3, 10, 30]);

  // The recomputed year is again what bronze says. The other keeps Spark's delete.
  const summary = await lake.load({ 'more/sales.csv': salesCsv('1,oat,7') });
  expect(await amounts(lake, table)).toEqual([1, 2, 3, 7, 10, 30]);
  expect(summary.tables[0].rows).toBe(6);

  await spark.sql(`INSERT INTO ${table} (year, day_id, item, amount) VALUES (2001, 1, 'fig', 9)`);
  expect((await maintain(lake.lake, [lake.dataset]))[0].compactedFiles).toBe(3);
  expect([await totalOf(lake, 'delete-files'), await totalOf(lake, 'data-files')]).toEqual([0, 2]);
  expect(await amounts(lake, table)).toEqual([1, 2, 3, 7, 9, 10, 30]);

  await rollBack(lake.lake, lake.dataset, await findRun(lake.lake, [lake.dataset], first.runId));
  await maintain(lake.lake, [lake.dataset], { retainDays: 0, graceHours: 0 });
  expect(await amounts(lake, table)).toEqual([1, 2, 3, 10, 20, 30]);
});

test('deleted rows stay deleted when the lake moves', async () => {
  const { lake } = await withJamDeleted();
  const moved = testLake(shop);
  cpSync(lake.folder, moved.folder, { recursive: true });
  rmSync(lake.folder, { recursive: true });
  await moved.run();
  expect(await totalOf(moved, 'position-deletes')).toBe(2);
  expect(await amounts(moved, await attached(moved))).toEqual([1, 3, 10, 30]);
});

async function opened() {
  const lake = testLake(shop);
  await lake.load(OPENING);
  return { lake, table: await attached(lake) };
}

const tidy = (lake: TestLake) => maintain(lake.lake, [lake.dataset], { retainDays: 0, graceHours: 0 });

test('rows that add_files imported keep their values through compaction', async () => {
  const { lake, table } = await opened();
  const folder = `${tableDefinition(salesModel).folder}/imported`;
  await storeParquet(
    lake.lake.store,
    `${folder}/year=2002/part-0.parquet`,
    "SELECT 40 AS amount, 'fig' AS item, 2 AS day_id",
  );
  const [catalog, ...name] = table.split('.');
  await spark.sql(
    `CALL ${catalog}.system.add_files('${name.join('.')}', '\`parquet\`.\`${lake.folder}/${folder}\`')`,
  );
  expect((await tidy(lake))[0].compactedFiles).toBe(2);
  expect(await spark.sql(`SELECT year, day_id, item FROM ${table} WHERE amount = 40`)).toEqual([
    { year: 2002, day_id: 2, item: 'fig' },
  ]);
});

test('a nested field that Spark renamed keeps its values, in a table with gzipped metadata', async () => {
  const { lake, table } = await opened();
  await spark.sql(`ALTER TABLE ${table} SET TBLPROPERTIES ('write.metadata.compression-codec' = 'gzip')`);
  await spark.sql(`ALTER TABLE ${table} ADD COLUMN buyer struct<name: string, age: int>`);
  await spark.sql(`UPDATE ${table} SET buyer = named_struct('name', 'Ada', 'age', 36) WHERE amount = 2`);
  await spark.sql(`ALTER TABLE ${table} RENAME COLUMN buyer.name TO login`);
  await lake.load({ 'more/sales.csv': salesCsv('1,oat,7') });
  await tidy(lake);
  expect(await amounts(lake, table)).toEqual([1, 2, 3, 7, 10, 20, 30]);
  expect(await spark.sql(`SELECT buyer FROM ${table} WHERE amount = 2`)).toEqual([
    { buyer: { login: 'Ada', age: 36 } },
  ]);
});

test.each([
  ['RENAME COLUMN item TO product', 'renamed shop_silver.sales.item to product'],
  ['ADD PARTITION FIELD bucket(4, item)', 'is partitioned by (year, bucket(4, item)), not (year)'],
])('after %s the table is read, and a run is refused by name until it rebuilds', async (change, message) => {
  const { lake, table } = await opened();
  await spark.sql(`ALTER TABLE ${table} ${change}`);
  await spark.sql(`INSERT INTO ${table} VALUES (2001, 1, 'fig', 9, NULL, NULL)`);
  writeFiles(lake.bronze, { 'more/sales.csv': salesCsv('1,oat,7') });
  expect((await lake.attempt()).error).toContain(message);
  expect(await amounts(lake, table)).toEqual([1, 2, 3, 9, 10, 20, 30]);

  await lake.run({ rebuild: ['shop_silver.sales'] });
  await tidy(lake);
  expect(await amounts(lake, table)).toEqual([1, 2, 3, 7, 10, 20, 30]);
});

test("a branch's rows outlive our expiry", async () => {
  const { lake, table } = await opened();
  await spark.sql(`ALTER TABLE ${table} CREATE BRANCH audit WITH SNAPSHOT RETENTION 2 SNAPSHOTS`);
  const [{ id }] = await spark.sql(`SELECT CAST(snapshot_id AS STRING) AS id FROM ${table}.snapshots`);
  await spark.sql(`DELETE FROM ${table}.branch_audit WHERE year = 2001`);
  await lake.load({ 'more/sales.csv': salesCsv('1,oat,7') });
  await tidy(lake);
  const total = async (version: string) =>
    (await spark.sql(`SELECT sum(amount) AS total FROM ${table} VERSION AS OF ${version}`))[0].total;
  expect([await total(id), await total("'audit'")]).toEqual([66, 60]);
});

test('columns that Spark added keep their values through our commits', async () => {
  const { lake, table } = await opened();
  await spark.sql(
    `ALTER TABLE ${table} ADD COLUMNS (note string, price decimal(6, 2), tags array<string>, seen timestamp)`,
  );
  await spark.sql(`
    UPDATE ${table} SET note = 'checked', price = 1.25, tags = array('hot'), seen = TIMESTAMP '2020-01-01 00:00:00Z'
    WHERE item = 'tea'`);
  await lake.load({ 'more/sales.csv': salesCsv('1,tea,5', '1,oat,7') });

  const select = 'SELECT amount, note, CAST(price AS DOUBLE) AS price, tags, year(seen) AS seen FROM';
  const theirs = await spark.sql(`${select} ${table} WHERE amount IN (5, 7) ORDER BY amount`);
  expect(theirs).toEqual([
    { amount: 5, note: 'checked', price: 1.25, tags: ['hot'], seen: 2020 },
    { amount: 7, note: null, price: null, tags: null, seen: null },
  ]);
  expect(await lake.query(`${select} shop_silver.sales WHERE amount IN (5, 7) ORDER BY amount`)).toEqual(
    theirs,
  );
});

test('a table that Spark upgraded to format 3 is refused by name', async () => {
  const lake = testLake(shop);
  await lake.load(OPENING);
  await spark.sql(`ALTER TABLE ${await attached(lake)} SET TBLPROPERTIES ('format-version' = '3')`);
  await expect(lake.query('FROM shop_silver.sales')).rejects.toThrow('format version 3');
});

const merging = (catalog: string) =>
  `CALL ${catalog}.system.rewrite_data_files(table => '${ORDERS}', options => map('rewrite-all', 'true'))`;
const deleting = (catalog: string) => `DELETE FROM ${catalog}.${ORDERS} WHERE id = 500`;

test.each([
  ['compacted', [merging], 'rows'],
  [
    'merged the delete files of',
    [
      (catalog) =>
        `CALL ${catalog}.system.rewrite_position_delete_files(table => '${ORDERS}', options => map('rewrite-all', 'true'))`,
    ],
    'rows',
  ],
  ['rewritten a file of', [deleting], 'whole'],
  [
    'deleted by position from',
    [
      (catalog) =>
        `ALTER TABLE ${catalog}.${ORDERS} SET TBLPROPERTIES ('write.delete.mode' = 'merge-on-read')`,
      deleting,
    ],
    'whole',
  ],
])(
  'once Spark has %s a table with our delete files, it is counted exactly and updated again',
  async (_, statements, update) => {
    const lake = await ordersLake(2);
    await attached(lake);
    const catalog = `lake${lakes}_silver`;
    async function expectOrders(orders) {
      expect(inOrder(await spark.sql(`SELECT * FROM ${catalog}.${ORDERS}`))).toEqual(orders);
      expect(inOrder(await lake.query(`FROM ${ORDERS}`))).toEqual(orders);
      expect((await publishedTables(lake.lake, lake.dataset))[0].rows).toBe(orders.length);
    }
    for (const statement of statements) await spark.sql(statement(catalog));
    const [{ snapshot }] = await publishedTables(lake.lake, lake.dataset);
    expect(snapshot.summary['engine-name']).toBe('spark');
    await expectOrders(ordersAfter(2).filter(({ id }) => update === 'rows' || id !== 500));

    expect((await lake.load(deliveryFiles(3), KEEPING_FILES)).tables[0].update).toBe(update);
    await expectOrders(ordersAfter(3));
    expect(inOrder(await lake.query(`FROM ${AMOUNTS}`))).toEqual(amountsOf(ordersAfter(3)));
  },
);
