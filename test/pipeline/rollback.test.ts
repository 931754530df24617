import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { string } from '../../lib/define/model.ts';
import { compareTimes } from '../../lib/operations/diff.ts';
import { findRun, timeOf } from '../../lib/operations/past-runs.ts';
import { queryLocally } from '../../lib/operations/query.ts';
import { rollBack } from '../../lib/operations/rollback.ts';
import { visibleTables } from '../../lib/state/published.ts';
import { type TestLake, testLake } from '../support/lake.ts';
import { OPENING, OPENING_TOTALS, salesCsv, salesModel, shop, totals, totalsModel } from '../support/shop.ts';

const GOOD = { ...OPENING_TOTALS, oat: 7, rye: 8 };
const BAD = { ...OPENING_TOTALS, oat: 700, fig: 9 };
const EVERYTHING = 'SELECT * FROM shop_silver.sales ORDER BY ALL';

/** A good load, then one that adds, replaces and removes a file. */
async function withBadLoad() {
  const lake = testLake(shop);
  const good = await lake.load({
    ...OPENING,
    'oat/sales.csv': salesCsv('1,oat,7'),
    'rye/sales.csv': salesCsv('2,rye,8'),
  });
  const rows = await lake.query(EVERYTHING);
  rmSync(join(lake.bronze, 'rye'), { recursive: true });
  const bad = await lake.load({
    'oat/sales.csv': salesCsv('1,oat,700'),
    'fig/sales.csv': salesCsv('1,fig,9', '9,fig,1'),
  });
  return { lake, good, bad, rows };
}

const rollBackTo = async ({ lake, dataset }: TestLake, id: string) =>
  rollBack(lake, dataset, await findRun(lake, [dataset], id));

describe('the past', () => {
  let loaded: Awaited<ReturnType<typeof withBadLoad>>;
  const at = (text: string) => timeOf(loaded.lake.lake, [loaded.lake.dataset], text);
  async function oatAsOf(text: string) {
    const { lake, dataset } = loaded.lake;
    const tables = await visibleTables(lake, [dataset], await at(text));
    return (await queryLocally(lake, tables, "SELECT total FROM shop_gold.totals WHERE item = 'oat'"))
      .rows[0][0];
  }
  beforeAll(async () => {
    loaded = await withBadLoad();
  });

  test('is read by a run’s id, by its beginning, by an idle run’s id, or by a time', async () => {
    const { lake, good, bad } = loaded;
    expect(await oatAsOf(good.runId)).toBe(7);
    expect(await oatAsOf(bad.runId.slice(0, 8))).toBe(700);
    expect(await oatAsOf((await lake.run()).runId)).toBe(700);
    expect(await oatAsOf(bad.startedAt)).toBe(7);
    await expect(oatAsOf('2001-01-01')).rejects.toThrow(/totals/);
  });

  test('is named in UTC unless an offset is given, and a wrong name is explained', async () => {
    expect(await at('2024-12-08 15:00')).toBe(Date.UTC(2024, 11, 8, 15));
    expect(await at('2024-12-08T15:00:01.5+02:00')).toBe(Date.UTC(2024, 11, 8, 13, 0, 1, 500));
    await expect(at('yesterday')).rejects.toThrow('neither a run');
    await expect(at('00000000')).rejects.toThrow('There is no run');
  });

  test('is compared row by row', async () => {
    const { lake, good, bad } = loaded;
    expect(
      await compareTimes(lake.lake, [lake.dataset], await at(good.runId), await at(bad.runId)),
    ).toMatchObject([
      { table: 'shop_silver.sales', added: 1, changed: 1, removed: 1 },
      { table: 'shop_gold.totals', added: 1, changed: 1, removed: 1 },
    ]);
  });
});

test('a rollback restores the rows exactly, and no later run undoes it until asked', async () => {
  const { lake, good, rows } = await withBadLoad();
  const { summary, held } = await rollBackTo(lake, good.runId);
  expect(held.toSorted()).toEqual(['fig/sales.csv', 'oat/sales.csv', 'rye/sales.csv']);
  expect(summary.tables.map((table) => table.changed)).toEqual([true, true]);
  expect(summary.tables[0].snapshotId).not.toBe(good.tables[0].snapshotId);
  expect(await lake.query(EVERYTHING)).toEqual(rows);
  expect(await lake.query('FROM pitwall_ops.quarantine')).toEqual([]);

  expect((await lake.run()).files).toMatchObject({ parsed: 0, removed: 0, held: 3 });
  const copy = testLake(shop);
  cpSync(lake.folder, copy.folder, { recursive: true });
  await copy.run({ fullRefresh: true });
  expect(await totals(copy)).toEqual(GOOD);

  await lake.load({ 'oat/sales.csv': salesCsv('1,oat,70') });
  expect(await totals(lake)).toEqual({ ...GOOD, oat: 70 });
  expect((await lake.run({ readmit: true })).files.held).toBe(0);
  expect(await totals(lake)).toEqual({ ...BAD, oat: 70 });
});

test('a rollback can itself be rolled back', async () => {
  const { lake, good, bad } = await withBadLoad();
  await rollBackTo(lake, good.runId);
  expect((await rollBackTo(lake, bad.runId)).held).toEqual([]);
  await lake.run({ fullRefresh: true });
  expect(await totals(lake)).toEqual(BAD);
});

test('a rollback undoes a rebuild, columns and partitioning too, and another one redoes it', async () => {
  const first = testLake({
    ...shop,
    models: [{ ...salesModel, partitionBy: ['year', 'day_id'] }, totalsModel],
  });
  const opening = await first.load(OPENING);
  const before = await first.query(EVERYTHING);

  const retyped = {
    ...salesModel,
    partitionBy: ['year', 'item'],
    columns: { ...salesModel.columns, day_id: string('Text now.') },
  };
  const second = testLake({ ...shop, models: [retyped, totalsModel] }, first.folder);
  const rebuilding = await second.run({ rebuild: ['shop_silver.sales'] });
  const after = await second.query(EVERYTHING);
  expect([before[0].day_id, after[0].day_id]).toEqual([1, '1']);

  const returnTo = async ({ runId }) =>
    rollBack(second.lake, second.dataset, await findRun(second.lake, [second.dataset], runId));
  await returnTo(opening);
  expect(await second.query(EVERYTHING)).toEqual(before);
  expect((await first.attempt()).error).toBeUndefined();
  expect((await second.attempt()).error).toContain('pitwall run --rebuild shop_silver.sales');

  await returnTo(rebuilding);
  expect(await second.query(EVERYTHING)).toEqual(after);
  await second.load({ 'more/sales.csv': salesCsv('1,oat,7') });
  expect(await second.query(EVERYTHING)).toHaveLength(7);
});
