import { describe, expect, test } from 'vitest';
import { testLake } from '../support/lake.ts';
import { loadOwn } from '../support/own-dataset.ts';

const source = {
  columns: { id: 'int', day: 'date', amt: 'int' },
  derived: { ym: 'year(day) * 100 + month(day)' },
  key: ['id'],
  invalid: { 'before 2020': 'year(day) < 2020' },
};

const lakeOf = async (sql: string, more = {}, folder?: string) =>
  testLake(
    await loadOwn({
      batchColumn: 'ym',
      sources: { t: source },
      tables: { out: { key: ['id'], partitionBy: ['ym'], sql } },
      ...more,
    }),
    folder,
  );

const csv = (...rows: string[]) => `id,day,amt\n${rows.join('\n')}\n`;
const [JANUARY, FEBRUARY] = [{ 't/1.csv': csv('1,2024-01-05,5') }, { 't/2.csv': csv('2,2024-02-05,5') }];
const PLAIN = 'SELECT id, ym, amt FROM staged_t';

test('a key in two batches is refused, in an increment as in a full refresh', async () => {
  const lake = await lakeOf(PLAIN);
  await lake.load(JANUARY);
  await expect(lake.load({ 't/2.csv': csv('1,2024-02-05,7') })).rejects.toThrow(/key is unique\n +id=1/);
  await expect(lake.run({ fullRefresh: true })).rejects.toThrow(/key is unique\n +id=1/);
});

test('a window over batches gives the same rows in an increment as in a full refresh', async () => {
  const lake = await lakeOf(
    'SELECT id, ym, CAST(sum(amt) OVER (ORDER BY day) AS INTEGER) AS amt FROM staged_t',
  );
  await lake.load(JANUARY);
  await lake.load(FEBRUARY);
  expect((await lake.run({ fullRefresh: true })).tables).toMatchObject([{ changed: false }]);
  expect(await lake.query('SELECT amt FROM d_gold.out')).toEqual([{ amt: 5 }, { amt: 5 }]);
});

test('a model that moves rows to another batch is refused', async () => {
  const lake = await lakeOf('SELECT id, 404203 - ym AS ym FROM staged_t');
  await expect(lake.load({ ...JANUARY, ...FEBRUARY })).rejects.toThrow('rows stay in their batch');
});

test('a step that only unbatched tables read sees all the batches', async () => {
  const lake = await lakeOf('', {
    tables: {
      out: { partitionBy: ['ym'], sql: PLAIN },
      ranked: {
        publish: false,
        sql: 'SELECT id, CAST(rank() OVER (ORDER BY id) AS INTEGER) AS place FROM out',
      },
      places: { sql: 'SELECT place FROM ranked' },
    },
  });
  await lake.load({ ...JANUARY, ...FEBRUARY });
  expect(await lake.query('FROM d_gold.places ORDER BY 1')).toEqual([{ place: 1 }, { place: 2 }]);
});

test('a partition that is no batch goes when the dataset gains a batch column', async () => {
  const before = await lakeOf(PLAIN, { batchColumn: undefined });
  await before.load({ 't/1.csv': csv('1,2024-01-05,5', '2,,5') });
  const lake = await lakeOf(PLAIN, {}, before.folder);
  await lake.run({ limits: { maxShrinkPercent: 100, maxInvalidPercent: 100 } });
  expect(await lake.query('SELECT id FROM d_gold.out')).toEqual([{ id: 1 }]);
  expect(await lake.query('SELECT reason FROM pitwall_ops.quarantine')).toEqual([
    { reason: 'ym is missing' },
  ]);
});

describe('a batch that is mostly invalid', () => {
  const rows = (from: number, count: number, day: string) =>
    Array.from({ length: count }, (_, index) => `${from + index},${day},1`);

  test('does not stop the run if it is a few stray rows', async () => {
    const lake = await lakeOf(PLAIN);
    const { sources } = await lake.load({ 't/1.csv': csv(...rows(0, 99, '2024-01-05'), '99,1970-01-01,1') });
    expect(sources).toMatchObject([{ kept: 99, quarantined: 1 }]);
  });

  test('stops it if it is more than that, however large the others are', async () => {
    const lake = await lakeOf(PLAIN);
    const files = { 't/1.csv': csv(...rows(0, 900, '2024-01-05'), ...rows(900, 30, '1970-01-01')) };
    await expect(lake.load(files)).rejects.toThrow('30 of 30 rows (batch 197001) are invalid');
  });
});
