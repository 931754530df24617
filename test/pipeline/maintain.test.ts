import { existsSync, readdirSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { tableDefinition } from '../../lib/define/model.ts';
import { withSession } from '../../lib/engines/duckdb/session.ts';
import { appendToLog } from '../../lib/observe/log-table.ts';
import { maintain } from '../../lib/operations/maintain.ts';
import { findRun } from '../../lib/operations/past-runs.ts';
import { rollBack } from '../../lib/operations/rollback.ts';
import { runs } from '../../lib/state/ops-tables.ts';
import { writeFiles } from '../support/files.ts';
import { testLake } from '../support/lake.ts';
import { OPENING, OPENING_TOTALS, salesCsv, shop, totals } from '../support/shop.ts';

const DAY = 86_400_000;
const filesIn = (...path: string[]) =>
  readdirSync(join(...path), { recursive: true })
    .filter((name) => name.includes('.'))
    .sort();

afterEach(() => vi.useRealTimers());

test('maintenance expires what is over a week old, keeps the week reachable, and a dry run changes nothing', async () => {
  const lake = testLake(shop);
  const now = Date.now();
  const loadDaysAgo = (days: number, tea: number) => {
    vi.useFakeTimers({ toFake: ['Date'], now: now - days * DAY });
    return lake.load({ ...OPENING, 'fix/sales.csv': salesCsv(`1,tea,${tea}`) });
  };
  const [ancient, old] = [await loadDaysAgo(20, 2), await loadDaysAgo(10, 3), await loadDaysAgo(1, 4)];
  vi.useRealTimers();
  const sales = join(lake.folder, 'silver/shop_silver/sales');
  writeFiles(sales, { 'data/old.parquet': 'left by a crash', 'data/new.parquet': 'about to be committed' });
  for (const name of filesIn(sales).filter((each) => each !== 'data/new.parquet')) {
    utimesSync(join(sales, name), new Date(now - 2 * DAY), new Date(now - 2 * DAY));
  }

  const before = filesIn(lake.folder);
  const planned = await maintain(lake.lake, [lake.dataset], { dryRun: true });
  expect(filesIn(lake.folder)).toEqual(before);
  const done = await maintain(lake.lake, [lake.dataset]);
  expect(done).toEqual(planned);
  expect(done[0]).toEqual({
    name: 'shop_silver.sales',
    expiredSnapshots: 1,
    compactedFiles: 0,
    orphanFiles: 1,
    orphanBytes: 15,
  });
  expect(done.find(({ name }) => name === 'pitwall_ops.runs').compactedFiles).toBe(3);
  expect(['old', 'new'].map((name) => existsSync(join(sales, `data/${name}.parquet`)))).toEqual([
    false,
    true,
  ]);
  expect(filesIn(sales, 'data/year=2001')).toHaveLength(2);
  expect(filesIn(lake.folder, 'state/shop/ledger')).toHaveLength(2);
  expect(await lake.query('SELECT count(*) AS runs FROM pitwall_ops.runs')).toEqual([{ runs: 3 }]);

  const rollBackTo = async (run) =>
    rollBack(lake.lake, lake.dataset, await findRun(lake.lake, [lake.dataset], run.runId));
  await expect(rollBackTo(ancient)).rejects.toThrow('Maintenance has expired');
  await rollBackTo(old);
  await lake.run({ fullRefresh: true });
  expect(await totals(lake)).toEqual({ ...OPENING_TOTALS, tea: 13 });
});

test('a log that every run appends to stays bounded without maintenance, and loses no row', async () => {
  const lake = testLake(shop);
  await withSession(async (session) => {
    for (let run = 0; run < 150; run++)
      await appendToLog(lake.lake, session, runs, `run-${run}`, [{ run_id: `run-${run}` }]);
    await appendToLog(lake.lake, session, runs, 'run-149', [{ run_id: 'run-149' }]);
  });
  const { metadata } = await lake.lake.catalog.load(tableDefinition(runs));
  expect(metadata.snapshots.length).toBeLessThan(43);
  const kept = (ending: string) =>
    filesIn(lake.folder, 'gold/pitwall_ops/runs').filter((name) => name.endsWith(ending)).length;
  expect(kept('.metadata.json')).toBe(51);
  expect(kept('.parquet')).toBeLessThan(70);
  expect(
    await lake.query('SELECT count(*) AS rows, count(DISTINCT run_id) AS runs FROM pitwall_ops.runs'),
  ).toEqual([{ rows: 150, runs: 150 }]);
});
