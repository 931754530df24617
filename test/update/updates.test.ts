import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { testLake } from '../support/lake.ts';
import { loadOwn } from '../support/own-dataset.ts';

const opened = async (definition, folder?: string) => testLake(await loadOwn(definition), folder);
const updatesOf = ({ tables }) =>
  Object.fromEntries(tables.map(({ name, update }) => [name.replace('d_gold.', ''), update]));
const csv = (header: string, rows: readonly string[]) => `${[header, ...rows].join('\n')}\n`;
const upTo = (count: number) => Array.from({ length: count }, (_, at) => at);

const sources = {
  sales: { columns: { id: 'int', shop: 'int', amt: 'int' }, key: ['id'] },
  shops: { columns: { shop: 'int', town: 'string' }, key: ['shop'] },
};
const opening = {
  '2024-01-01/sales.csv': csv(
    'id,shop,amt',
    upTo(100).map((id) => `${id},${id % 10},1`),
  ),
  '2024-01-01/shops.csv': csv(
    'shop,town',
    upTo(10).map((shop) => `${shop},t${shop}`),
  ),
};

test('a changed row is computed only in the tables and the groups that it reaches', async () => {
  const lake = await opened({
    sources,
    tables: {
      towns: { sql: 'FROM staged_shops' },
      lines: { sql: 'SELECT id, town, amt FROM staged_sales JOIN towns USING (shop)' },
      totals: { sql: 'SELECT town, sum(amt) AS amt FROM lines GROUP BY town' },
      ranks: {
        sql: 'SELECT id, town, rank() OVER (PARTITION BY town ORDER BY amt DESC) AS place FROM lines',
      },
      ids: { sql: 'SELECT id FROM lines' },
      last: { sql: 'SELECT max(id) AS id FROM ids' },
      best: { sql: 'FROM totals ORDER BY amt DESC, town LIMIT 1' },
    },
  });
  await lake.load(opening);
  const { tables } = await lake.load({ '2024-01-02/sales.csv': 'id,shop,amt\n13,3,5\n' });
  expect(tables.map(({ update, rowsComputed, changed }) => [update, rowsComputed, changed])).toEqual([
    ['skipped', 0, false],
    ['rows', 1, true],
    ['rows', 1, true],
    ['rows', 10, true],
    ['rows', 0, false],
    ['skipped', 0, false],
    ['whole', 1, true],
  ]);
  expect(await lake.query('FROM d_gold.best')).toEqual([{ town: 't3', amt: 14 }]);
  expect(await lake.query('SELECT count(*) AS n FROM d_gold.ranks WHERE place = 2')).toEqual([{ n: 9 }]);
});

test('a new copy of the same rows recomputes nothing', async () => {
  const lake = await opened({ sources, tables: { n: { sql: 'SELECT count(*) AS n FROM staged_shops' } } });
  await lake.load(opening);
  expect(updatesOf(await lake.load({ '2024-01-02/shops.csv': opening['2024-01-01/shops.csv'] }))).toEqual({
    n: 'skipped',
  });
});

test.for([undefined, 'shop'])(
  'an edit recomputes that model, and what its changes reach (batches: %s)',
  async (batchColumn) => {
    const partitionBy = batchColumn ? [batchColumn] : [];
    const definition = (amt: string, more = {}) => ({
      batchColumn,
      sources,
      tables: {
        stamped: { partitionBy, sql: 'SELECT id, shop, uuid() AS token FROM staged_sales' },
        priced: { partitionBy, sql: `SELECT id, shop, ${amt} AS amt FROM staged_sales` },
        total: { sql: 'SELECT sum(amt) AS amt FROM priced' },
        ...more,
      },
    });
    const lake = await opened(definition('amt'));
    await lake.load(opening);
    const one = { one: { sql: 'SELECT 1 AS one' } };
    const run = async (edited) => updatesOf(await (await opened(edited, lake.folder)).run());
    expect(await run(definition('amt', one))).toEqual({
      stamped: 'skipped',
      priced: 'skipped',
      total: 'skipped',
      one: 'whole',
    });
    expect(await run(definition('amt + 0', one))).toEqual({
      stamped: 'skipped',
      priced: 'whole',
      total: 'skipped',
      one: 'skipped',
    });
    expect(await run(definition('2 * amt', one))).toMatchObject({ priced: 'whole', total: 'whole' });
    expect(await lake.query('FROM d_gold.total')).toEqual([{ amt: 200 }]);
  },
);

test('a skipped table keeps its warnings, and a check that reads a changed table runs again', async () => {
  const lake = await opened({
    sources,
    tables: {
      odd: { sql: 'FROM staged_shops', checks: [{ name: 'small', failsWhen: 'shop > 7' }] },
      busy: {
        sql: 'FROM staged_shops',
        checks: [{ name: 'calm', failsWhen: 'shop IN (SELECT shop FROM staged_sales WHERE amt > 1)' }],
      },
    },
  });
  await lake.load(opening);
  const summary = await lake.load({ '2024-01-02/sales.csv': 'id,shop,amt\n13,3,5\n' });
  expect(updatesOf(summary)).toEqual({ odd: 'skipped', busy: 'skipped' });
  expect(summary.failedChecks.map(({ name, failedRows }) => [name, failedRows])).toEqual([
    ['small', 2],
    ['calm', 1],
  ]);
});

test('an added row that doubles a stored key stops the run', async () => {
  const lake = await opened({ sources, tables: { out: { key: ['town'], sql: 'FROM staged_shops' } } });
  await lake.load(opening);
  await expect(lake.load({ '2024-01-02/shops.csv': 'shop,town\n11,t3\n' })).rejects.toThrow('key is unique');
});

test('a key that is given to a batched table later is checked across its batches', async () => {
  const definition = (key) => ({
    batchColumn: 'shop',
    sources,
    tables: { out: { key, partitionBy: ['shop'], sql: 'SELECT DISTINCT shop, amt FROM staged_sales' } },
  });
  const lake = await opened(definition([]));
  await lake.load(opening);
  await expect((await opened(definition(['amt']), lake.folder)).run()).rejects.toThrow('key is unique');
});

test('a group whose pick among equals has gone gets another', async () => {
  const lake = await opened({
    sources,
    tables: { out: { sql: 'SELECT shop, any_value(id) AS id FROM staged_sales GROUP BY shop' } },
  });
  await lake.load(opening);
  const [{ id }] = await lake.query('SELECT id FROM d_gold.out WHERE shop = 3');
  expect(updatesOf(await lake.load({ '2024-01-02/sales.csv': `id,shop,amt\n${id},4,1\n` }))).toEqual({
    out: 'rows',
  });
  const [now] = await lake.query('SELECT id FROM d_gold.out WHERE shop = 3');
  expect([now.id === id, now.id % 10]).toEqual([false, 3]);
});

test('rows that could not be joined in any real state of the inputs do not fail the run', async () => {
  const sql = 'SELECT id, amt + CAST(town AS INTEGER) AS n FROM staged_shops JOIN staged_sales USING (shop)';
  const lake = await opened({ sources, tables: { out: { sql } } });
  await lake.load({
    '2024-01-01/sales.csv': 'id,shop,amt\n1,1,1\n',
    '2024-01-01/shops.csv': 'shop,town\n1,10\n2,soon\n',
  });
  await lake.load({
    '2024-01-02/sales.csv': 'id,shop,amt\n2,2,2\n',
    '2024-01-02/shops.csv': 'shop,town\n2,20\n',
  });
  expect((await lake.contents())['d_gold.out']).toEqual([
    [1, 11],
    [2, 22],
  ]);
});

test('a table that reads a file of its own is computed in every run that has work', async () => {
  const outside = scratchFolder({ 'rates.csv': 'rate\n1\n' });
  const lake = await opened({
    sources,
    tables: { out: { sql: `FROM read_csv('${join(outside, 'rates.csv')}')` } },
  });
  await lake.load(opening);
  writeFiles(outside, { 'rates.csv': 'rate\n2\n' });
  await lake.load({ '2024-01-02/shops.csv': 'shop,town\n11,t11\n' });
  expect(await lake.query('FROM d_gold.out')).toEqual([{ rate: 2 }]);
});

test('tables that share a step with random values agree after one of them is edited', async () => {
  const definition = (where: string) => ({
    sources,
    tables: {
      tokens: { publish: false, sql: 'SELECT shop, uuid() AS token FROM staged_shops' },
      kept: { sql: 'FROM tokens' },
      edited: { sql: `FROM tokens WHERE ${where}` },
    },
  });
  const lake = await opened(definition('true'));
  await lake.load(opening);
  await (await opened(definition('shop >= 0'), lake.folder)).run();
  expect(await lake.query('SELECT count(*) AS n FROM d_gold.kept JOIN d_gold.edited USING (token)')).toEqual([
    { n: 10 },
  ]);
});
