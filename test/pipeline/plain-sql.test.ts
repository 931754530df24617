import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { testLake } from '../support/lake.ts';
import { loadOwn } from '../support/own-dataset.ts';

// Ordinary SQL whose rows must not depend on how the files arrived, or on how a run divides its work.

const limits = { maxShrinkPercent: 100, maxInvalidPercent: 100 };
const opened = async (definition, folder?: string) => testLake(await loadOwn(definition), folder);
const rowsOf = async (lake, table: string) => (await lake.contents())[`d_gold.${table}`];

test('an ASOF join on the batch column does not reach into an earlier batch', async () => {
  const lake = await opened({
    batchColumn: 'day',
    sources: {
      bids: { columns: { id: 'int', lot: 'string', day: 'date' } },
      floors: { columns: { lot: 'string', day: 'date', price: 'int' } },
    },
    tables: {
      out: {
        partitionBy: ['day'],
        sql: 'SELECT id, b.day, price FROM staged_bids b ASOF LEFT JOIN staged_floors USING (lot, day)',
      },
    },
  });
  await lake.load({
    'floors.csv': 'lot,day,price\nA,2024-03-01,5\n',
    'bids.csv': 'id,lot,day\n1,A,2024-03-01\n2,A,2024-03-02\n',
  });
  expect(await rowsOf(lake, 'out')).toEqual([
    [1, '2024-03-01', 5],
    [2, '2024-03-02', null],
  ]);
});

test('a correction of letter case is published, though the model compares without regard to it', async () => {
  const lake = await opened({
    sources: { people: { columns: { id: 'int', name: 'string' }, key: ['id'] } },
    tables: {
      folded: { publish: false, sql: 'SELECT id, name COLLATE NOCASE AS name FROM staged_people' },
      people: { sql: 'FROM folded' },
      names: { sql: 'SELECT name COLLATE NOCASE AS name, count(*) AS n FROM staged_people GROUP BY 1' },
      exact: { sql: "SELECT count(*) AS n FROM people WHERE name = 'DE VRIES'" },
    },
  });
  await lake.load({ '2024-01-01/people.csv': 'id,name\n1,de vries\n' });
  await lake.load({ '2024-01-02/people.csv': 'id,name\n1,De Vries\n' });
  expect(await lake.contents()).toEqual({
    'd_gold.people': [[1, 'De Vries']],
    'd_gold.names': [['De Vries', 1]],
    'd_gold.exact': [[0]],
  });
});

test.for(['', '9,,1\n'])(
  'a key that is unique only within each batch fails in a table that spans them (%j)',
  async (stray) => {
    const lake = await opened({
      batchColumn: 'year',
      sources: { t: { columns: { id: 'int', year: 'int', amt: 'int' }, key: ['id'] } },
      tables: {
        yearly: { partitionBy: ['year'], sql: 'FROM staged_t' },
        out: { key: ['id'], sql: 'FROM yearly' },
      },
    });
    const loading = lake.load({ 't.csv': `id,year,amt\n1,2023,1\n1,2024,2\n${stray}` }, { limits });
    await expect(loading).rejects.toThrow('d_gold.out: key is unique');
  },
);

test('a model that is put back loses the batches that went while it was away', async () => {
  const definition = (more) => ({
    batchColumn: 'year',
    sources: { t: { columns: { id: 'int', year: 'int' } } },
    tables: { plain: { partitionBy: ['year'], sql: 'FROM staged_t' }, ...more },
  });
  const out = { partitionBy: ['year'], sql: 'SELECT year, count(*) AS n FROM plain GROUP BY year' };
  const lake = await opened(definition({ out }));
  await lake.load({ 't-1.csv': 'id,year\n1,2023\n', 't-2.csv': 'id,year\n2,2024\n' });
  rmSync(join(lake.bronze, 't-1.csv'));
  await (await opened(definition({}), lake.folder)).run({ limits });
  await lake.run({ limits });
  expect(await rowsOf(lake, 'out')).toEqual([[2024, 1]]);
});

test.for([
  [{ derived: { n: 'row_number() OVER (ORDER BY id)' } }, 'row_number looks at other rows'],
  [{ derived: { n: 'unnest([id, 2])' } }, 'unnest makes several rows'],
  [{ columns: { id: 'int', n: { type: 'int', text: 'lag(id) OVER ()' } } }, 'lag looks at other rows'],
])('a source refuses a column that is not one value of its own row: %j', async ([source, message]) => {
  const loading = opened({
    sources: { t: { columns: { id: 'int' }, ...source } },
    tables: { out: { sql: 'FROM staged_t' } },
  });
  await expect(loading).rejects.toThrow(message);
});

test('a batched step keeps its types and collations on its way to a table that spans batches', async () => {
  const lake = await opened({
    batchColumn: 'year',
    sources: { t: { columns: { year: 'int', shop: 'string', units: 'long' } } },
    tables: {
      yearly: {
        publish: false,
        sql: `SELECT year, shop COLLATE NOCASE AS shop, sum(units) AS units, [sum(units)] AS listed, to_microseconds(-count(*)) AS gap
              FROM staged_t GROUP BY 1, 2`,
      },
      out: {
        sql: `SELECT lower(shop) AS shop, sum(units) // 12 AS boxes, sum(listed[1]) || '' AS label, min(gap)::VARCHAR AS gap
              FROM yearly GROUP BY yearly.shop`,
      },
    },
  });
  await lake.load({ 't-1.csv': 'year,shop,units\n2023,a,10\n2023,b,9007199254740993\n' });
  await lake.load({ 't-2.csv': 'year,shop,units\n2024,A,13\n' });
  expect(await rowsOf(lake, 'out')).toEqual([
    ['a', 1, '23', '-00:00:00.000001'],
    ['b', 750599937895082, '9007199254740993', '-00:00:00.000001'],
  ]);
});

test('a batched step that shifts its batch column has each of its rows once', async () => {
  const lake = await opened({
    batchColumn: 'year',
    sources: { t: { columns: { year: 'int', amt: 'int' } } },
    tables: {
      ahead: { publish: false, sql: 'SELECT year + 1 AS year, sum(amt) AS amt FROM staged_t GROUP BY 1' },
      out: { sql: 'FROM ahead' },
    },
  });
  await lake.load({ 't-1.csv': 'year,amt\n2022,1\n2023,10\n2024,100\n' });
  await lake.load({ 't-2.csv': 'year,amt\n2023,5\n' });
  expect(await rowsOf(lake, 'out')).toEqual([
    [2023, 1],
    [2024, 15],
    [2025, 100],
  ]);
});

test('a batch sees where the rows of a reference came from, and is recomputed when that decides', async () => {
  const lake = await opened({
    batchColumn: 'year',
    sources: {
      orders: { columns: { year: 'int', sku: 'string' } },
      prices: { columns: { sku: 'string', price: 'int' }, key: ['sku', 'price'] },
    },
    tables: {
      latest: {
        sql: 'SELECT sku, price FROM staged_prices QUALIFY _file_date = max(_file_date) OVER (PARTITION BY sku)',
      },
      out: {
        partitionBy: ['year'],
        sql: 'SELECT year, price FROM staged_orders LEFT JOIN latest USING (sku)',
      },
    },
  });
  await lake.load({
    'orders.csv': 'year,sku\n2024,A\n',
    '2024-01-01/prices.csv': 'sku,price\nA,10\n',
    '2024-02-01/prices.csv': 'sku,price\nA,12\n',
  });
  expect(await rowsOf(lake, 'out')).toEqual([[2024, 12]]);
  await lake.load({ '2024-03-01/prices.csv': 'sku,price\nA,10\n' });
  expect(await rowsOf(lake, 'out')).toEqual([[2024, 10]]);
});

test('a batched table may not read a random value of a table without batches, which each batch would draw anew', async () => {
  const definition = (column: string) => ({
    batchColumn: 'year',
    sources: {
      orders: { columns: { year: 'int', sku: 'string' } },
      items: { columns: { sku: 'string', name: 'string' } },
    },
    tables: {
      items: { sql: 'SELECT sku, name, uuid() AS token FROM staged_items' },
      out: { partitionBy: ['year'], sql: `SELECT year, ${column} FROM staged_orders JOIN items USING (sku)` },
    },
  });
  await expect(opened(definition('token'))).rejects.toThrow('each batch would draw the uuid() of items anew');
  await expect(opened(definition('name'))).resolves.toBeDefined();
});

test('a batched step keeps the total that it makes of a batch without rows', async () => {
  const lake = await opened({
    batchColumn: 'year',
    sources: { t: { columns: { year: 'int', id: 'int' }, key: ['id'], deleteWhen: 'id < 0' } },
    tables: {
      totals: { publish: false, sql: 'SELECT year, count(*) AS n FROM staged_t GROUP BY ROLLUP (year)' },
      out: { sql: 'FROM totals' },
    },
  });
  await lake.load({ 't.csv': 'year,id\n2024,-1\n' });
  expect(await rowsOf(lake, 'out')).toEqual([[null, 0]]);
});

test('a table that spans batches can be added while there is no batch', async () => {
  const definition = (more) => ({
    batchColumn: 'year',
    sources: { t: { columns: { year: 'int', id: 'int' } } },
    tables: { plain: { partitionBy: ['year'], sql: 'FROM staged_t' }, ...more },
  });
  const lake = await opened(definition({}));
  await lake.load({ 't.csv': 'year,id\n,1\n' }, { limits });
  const wider = await opened(definition({ out: { sql: 'SELECT count(*) AS n FROM plain' } }), lake.folder);
  await wider.run({ limits });
  expect(await rowsOf(wider, 'out')).toEqual([[0]]);
});
