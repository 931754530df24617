import { expect, test } from 'vitest';
import { testLake } from '../support/lake.ts';
import { loadOwn } from '../support/own-dataset.ts';

const FORCE = { limits: { maxShrinkPercent: 100, maxInvalidPercent: 100 } };

const lines = (...rows: string[]) => `${rows.join('\n')}\n`;
const rowsOf = async (lake, table: string) =>
  (await lake.query(`FROM d_gold.${table} ORDER BY ALL`)).map(Object.values);

test('a change feed loads in the order of its own column, whatever its files are called', async () => {
  const columns = { op: 'string', id: 'int', name: 'string', ts: 'timestamp' };
  const lake = testLake(
    await loadOwn({
      sources: { t: { columns, key: ['id'], orderBy: ['ts'], deleteWhen: "op = 'D'" } },
      tables: {
        out: { key: ['id'], sql: 'SELECT id, name FROM staged_t' },
        versions: {
          sql: 'SELECT id, day(_valid_from) AS since, day(_valid_to) AS until, name FROM history_t',
        },
      },
    }),
  );
  const { sources } = await lake.load({
    't/LOAD1.csv': lines('op,id,name,ts', 'U,1,old,2024-01-01', 'U,2,gone,2024-01-01', 'U,3,back,2024-01-01'),
    't/0102.csv': lines('op,id,name,ts', 'U,1,old,2024-01-02', 'U,1,new,2024-01-03', 'D,2,,2024-01-04'),
    't/0105.csv': lines('op,id,name,ts', 'U,3,back,2024-01-06', 'D,3,,2024-01-05', 'U,1,lost,no time'),
  });
  expect(await rowsOf(lake, 'out')).toEqual([
    [1, 'new'],
    [3, 'back'],
  ]);
  expect(await rowsOf(lake, 'versions')).toEqual([
    [1, 1, 3, 'old'],
    [1, 3, null, 'new'],
    [2, 1, 4, 'gone'],
    [3, 1, 5, 'back'],
    [3, 6, null, 'back'],
  ]);
  expect(sources).toMatchObject([{ read: 9, kept: 2, deleted: 1, superseded: 5, quarantined: 1 }]);
});

test('a row that moves to another month leaves the old one, and a delete needs no month', async () => {
  const lake = testLake(
    await loadOwn({
      batchColumn: 'month',
      sources: {
        t: {
          columns: { op: 'string', id: 'int', day: 'date', seq: 'int' },
          derived: { month: "date_trunc('month', day)" },
          ...{ key: ['id'], orderBy: ['seq'], deleteWhen: "op = 'D'" },
        },
      },
      tables: { out: { key: ['id'], partitionBy: ['month'], sql: 'SELECT id, month FROM staged_t' } },
    }),
  );
  const feed = (...rows: string[]) => lines('op,id,day,seq', ...rows);
  await lake.load({ 't/a.csv': feed('I,1,2024-01-09,1', 'I,2,2024-02-09,1', 'I,3,2024-03-09,1') });
  const moved = await lake.load({ 't/b.csv': feed('U,1,2024-04-09,2', 'D,2,,2') }, FORCE);
  expect(moved.batches).toEqual(['2024-01-01', '2024-02-01', '2024-04-01']);
  expect(await rowsOf(lake, 'out')).toEqual([
    [1, '2024-04-01'],
    [3, '2024-03-01'],
  ]);
});

test('the latest snapshot is the table, by the date in its name, and an empty one empties it', async () => {
  const lake = testLake(
    await loadOwn({
      sources: { t: { columns: { id: 'int', plan: 'string' }, key: ['id'], snapshot: true } },
      tables: {
        out: { sql: 'SELECT id, plan FROM staged_t' },
        versions: { sql: 'SELECT id, _valid_from, _valid_to, plan FROM history_t' },
      },
    }),
  );
  await lake.load({ 't/t_2024-02-01.csv': lines('id,plan', '1,pro', '3,free') });
  await lake.load({ 't/t_20240101.csv': lines('id,plan', '1,free', '2,free', '3,free') });
  expect(await rowsOf(lake, 'out')).toEqual([
    [1, 'pro'],
    [3, 'free'],
  ]);

  await lake.load({ 't/2024-03-01/t.csv': lines('id,plan') }, FORCE);
  expect(await rowsOf(lake, 'out')).toEqual([]);
  expect(await rowsOf(lake, 'versions')).toEqual([
    [1, '2024-01-01', '2024-02-01', 'free'],
    [1, '2024-02-01', '2024-03-01', 'pro'],
    [2, '2024-01-01', '2024-02-01', 'free'],
    [3, '2024-01-01', '2024-03-01', 'free'],
  ]);
});
