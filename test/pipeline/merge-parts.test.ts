import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { chooseMerges } from '../../lib/sources/staging/merge-parts.ts';
import { readHead } from '../../lib/state/head.ts';
import { publishedFiles } from '../../lib/state/ledger.ts';
import { testLake } from '../support/lake.ts';
import { daysCsv, salesCsv, shop, totals } from '../support/shop.ts';

test('small parts are merged without the rows of replaced files, and a large one is left alone', async () => {
  const lake = testLake(shop);
  const { store } = lake.lake;
  const partsOfSales = async () => {
    const files = await publishedFiles(store, await readHead(store, 'shop'));
    const sales = files.flatMap(({ staged }) => staged).filter(({ source }) => source === 'sales');
    return [...new Set(sales.map(({ part }) => part))];
  };
  const many = Array.from({ length: 50_000 }, () => '1,tea,1');
  await lake.load({ 'days.csv': daysCsv('1,2001', '2,2002'), 'sales.csv': salesCsv(many.join('\n')) });
  const [large] = await partsOfSales();

  const counts = [];
  for (let run = 1; run <= 9; run++) {
    await lake.load({
      [`${run}/sales.csv`]: salesCsv(`2,item ${run},${run}`),
      'new/sales.csv': salesCsv(`2,oat,${run}`),
    });
    counts.push((await partsOfSales()).length);
  }
  expect(counts).toEqual([2, 3, 4, 5, 6, 7, 8, 9, 2]);
  expect(await partsOfSales()).toContain(large);
  const items = Array.from({ length: 9 }, (_, at) => [`item ${at + 1}`, at + 1]);
  expect(await totals(lake)).toEqual({ tea: 1, oat: 9, ...Object.fromEntries(items) });
});

test('a part of few but long rows is left alone', async () => {
  const lake = testLake(shop);
  const { store } = lake.lake;
  const partOf = async (name) =>
    (await publishedFiles(store, await readHead(store, 'shop'))).find(({ path }) => path === name).staged[0]
      .part;
  const noise = (seed) => createHash('shake256', { outputLength: 50_000 }).update(`${seed}`).digest('hex');
  const long = Array.from({ length: 60 }, (_, row) => `1,${noise(row)},1`);
  await lake.load({ 'days.csv': daysCsv('1,2001', '2,2002'), 'sales.csv': salesCsv(long.join('\n')) });
  const before = await partOf('sales.csv');

  for (let run = 1; run <= 9; run++) await lake.load({ [`${run}/sales.csv`]: salesCsv(`2,item ${run},1`) });
  expect(await partOf('1/sales.csv')).toBe(await partOf('9/sales.csv'));
  expect(await partOf('sales.csv')).toBe(before);
});

test.each([1, 1000])('through 500 runs of %i rows, parts stay few and no run rewrites much', (rows) => {
  const staged = [];
  for (let run = 0; run < 500; run++) {
    staged.push({ id: run, rows, part: `run ${run}` });
    const merges = chooseMerges(staged);
    for (const [index, files] of merges.entries())
      for (const file of files) file.part = `merge ${run} ${index}`;
    expect(merges.flat().length * rows).toBeLessThan(60_000);
    expect(new Set(staged.map(({ part }) => part)).size).toBeLessThanOrEqual(
      8 + (staged.length * rows) / 45_000,
    );
  }
});
