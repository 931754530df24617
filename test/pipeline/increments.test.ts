import { cpSync, readdirSync, renameSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scan } from '../../lib/iceberg/scan.ts';
import { publishedTables } from '../../lib/state/published.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { type TestLake, testLake } from '../support/lake.ts';
import {
  daysCsv,
  OPENING,
  OPENING_TOTALS,
  salesCsv,
  salesModel,
  shop,
  totals,
  totalsModel,
} from '../support/shop.ts';

async function opened() {
  const lake = testLake(shop);
  await lake.load(OPENING);
  return lake;
}

async function salesFiles({ lake, dataset }: TestLake) {
  const [{ table, snapshot }] = await publishedTables(lake, dataset);
  return Object.fromEntries(
    (await scan(lake.store, table, snapshot)).map((file) => [file.partition.year, file.key]),
  );
}

const changed = (summary) => summary.tables.filter((table) => table.changed).map((table) => table.name);

test('nothing new, a touched file, a copy of known rows and a full refresh all write no snapshot', async () => {
  const lake = await opened();
  expect(changed(await lake.run())).toEqual([]);
  utimesSync(join(lake.bronze, 'days.csv'), new Date(), new Date());
  expect(await lake.run()).toMatchObject({ files: { parsed: 0 }, batches: [] });
  const copied = await lake.load({ 'again/days.csv': OPENING['days.csv'] });
  expect([copied.batches, changed(copied)]).toEqual([[], []]);
  const refreshed = await lake.run({ fullRefresh: true });
  expect([refreshed.batches, changed(refreshed)]).toEqual([['2001', '2002'], []]);
});

test('a correction rewrites its own partition, and moves only its own row’s update time', async () => {
  const lake = await opened();
  const before = await salesFiles(lake);
  const summary = await lake.load({ '2020-01-02/sales.csv': salesCsv('1,tea,5', '1,jam,2') });
  const after = await salesFiles(lake);
  expect(summary.batches).toEqual(['2001']);
  expect([after[2001] === before[2001], after[2002] === before[2002]]).toEqual([false, true]);
  expect(await lake.query('SELECT day_id, item FROM shop_silver.sales WHERE updated > created')).toEqual([
    { day_id: 1, item: 'tea' },
  ]);
  expect(await lake.query('SELECT count(DISTINCT created) AS times FROM shop_silver.sales')).toEqual([
    { times: 1 },
  ]);
});

test('a row that moves to another partition of its batch keeps the time at which it was created', async () => {
  const lake = testLake({
    ...shop,
    models: [{ ...salesModel, partitionBy: ['year', 'amount'] }, totalsModel],
  });
  await lake.load(OPENING);
  await lake.load({ '2020-01-02/sales.csv': salesCsv('1,tea,500') });
  expect(await lake.query('SELECT item, amount FROM shop_silver.sales WHERE updated > created')).toEqual([
    { item: 'tea', amount: 500 },
  ]);
});

test('rows wait in quarantine until their day is known, and follow it to another year', async () => {
  const lake = await opened();
  await lake.load({ 'early/sales.csv': salesCsv('3,tea,100', '3.0,"a ""b""\r\n\tc",') });
  const waiting = await lake.query(
    'SELECT file, row_number, reason, raw FROM pitwall_ops.quarantine ORDER BY 2',
  );
  expect(waiting.map(({ raw, ...row }) => ({ ...row, cells: JSON.parse(raw) }))).toEqual(
    [
      { day_id: '3', item: 'tea', amount: '100' },
      { day_id: '3.0', item: 'a "b"\n\tc' },
    ].map((cells, index) => ({
      file: 'early/sales.csv',
      row_number: index + 1,
      reason: 'day not yet known',
      cells,
    })),
  );
  await lake.load({ '2020-01-02/days.csv': daysCsv('3,2003') });
  expect(await lake.query('FROM pitwall_ops.quarantine')).toEqual([]);
  await lake.load({ '2020-01-03/days.csv': daysCsv('3,2001') });
  expect(await lake.query('SELECT year FROM shop_silver.sales WHERE day_id = 3')).toEqual([
    { year: 2001 },
    { year: 2001 },
  ]);
  expect((await totals(lake)).tea).toBe(111);
});

test('a changed model is recomputed by the next run', async () => {
  const { folder } = await opened();
  const doubled = { ...salesModel, sql: 'SELECT year, day_id, item, 2 * amount AS amount FROM staged_sales' };
  const lake = testLake({ ...shop, models: [doubled, totalsModel] }, folder);
  await lake.run();
  expect(await totals(lake)).toEqual({ egg: 66, jam: 44, tea: 22 });
});

test('a copied lake is worked on without touching the original, and a moved one goes on', async () => {
  const original = await opened();
  const listing = () => readdirSync(original.folder, { recursive: true }).sort();
  const before = listing();
  const copy = testLake(shop, join(scratchFolder(), "a copy's [name]*"));
  cpSync(original.folder, copy.folder, { recursive: true });
  await copy.load({ 'more/sales.csv': salesCsv('1,oat,7') });
  expect(listing()).toEqual(before);
  expect(await totals(original)).toEqual(OPENING_TOTALS);

  rmSync(original.folder, { recursive: true });
  const moved = testLake(shop, join(scratchFolder(), 'moved'));
  renameSync(copy.folder, moved.folder);
  expect(await totals(moved)).toEqual({ ...OPENING_TOTALS, oat: 7 });
  expect(changed(await moved.run())).toEqual([]);
});

const sale = fc.tuple(
  fc.integer({ min: 1, max: 4 }),
  fc.constantFrom('tea', 'jam'),
  fc.integer({ min: -1, max: 9 }),
);
const day = fc.tuple(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 2001, max: 2003 }));
const edit = fc.record({
  folder: fc.constantFrom('2020-01-01', '2020-01-02', '2020-01-03'),
  file: fc.oneof(
    fc.record({
      name: fc.constant('sales'),
      rows: fc.option(fc.array(sale, { minLength: 1, maxLength: 6 })),
    }),
    fc.record({ name: fc.constant('days'), rows: fc.option(fc.array(day, { minLength: 1, maxLength: 4 })) }),
  ),
});

/** The rule, written plainly: the last valid row for each key, in the order of the paths. */
function expectedSales(bronze: Map<string, unknown[][]>) {
  const rowsOf = (name: string) =>
    [...bronze.keys()].sort().flatMap((path) => (path.includes(name) ? bronze.get(path) : []));
  const years = new Map(rowsOf('days'));
  const kept = rowsOf('sales').filter(([id, , amount]) => years.has(id) && amount >= 0);
  return [
    ...new Map(
      kept.map(([id, item, amount]) => [`${id}${item}`, [years.get(id), id, item, amount]]),
    ).values(),
  ].sort();
}

test('any history of files added, replaced and removed gives the rows that bronze now implies', async () => {
  const limits = { maxShrinkPercent: 100, maxInvalidPercent: 100 };
  const histories = fc.array(fc.array(edit, { minLength: 1, maxLength: 4 }), { minLength: 3, maxLength: 4 });
  const property = fc.asyncProperty(histories, async (runs) => {
    const lake = await opened();
    const bronze = new Map();
    rmSync(lake.bronze, { recursive: true });
    for (const edits of runs) {
      for (const {
        folder,
        file: { name, rows },
      } of edits) {
        const path = `${folder}/${name}.csv`;
        rmSync(join(lake.bronze, path), { force: true });
        bronze.set(path, rows ?? []);
        if (rows)
          writeFiles(lake.bronze, { [path]: (name === 'days' ? daysCsv : salesCsv)(...rows.map(String)) });
      }
      await lake.run({ limits });
      const sales = expectedSales(bronze);
      const sumOf = (item) => sales.reduce((total, row) => total + (row[2] === item ? row[3] : 0), 0);
      expect(await lake.contents()).toEqual({
        'shop_silver.sales': sales,
        'shop_gold.totals': [...new Set(sales.map((row) => row[2]))]
          .sort()
          .map((item) => [item, sumOf(item)]),
      });
    }
  });
  await fc.assert(property, { seed: 2024, numRuns: 6 });
});
