import { afterEach, expect, test, vi } from 'vitest';
import { dryRun } from '../../lib/pipeline/dry-run.ts';
import { runLocally } from '../../lib/pipeline/local-runner.ts';
import { pausing } from '../support/faults.ts';
import { writeFiles } from '../support/files.ts';
import { testLake } from '../support/lake.ts';
import { OPENING, salesCsv, shop, totals } from '../support/shop.ts';

afterEach(() => vi.unstubAllEnvs());

test('a dry run neither waits for a run that is under way nor disturbs it, and tells no sink or lineage server', async () => {
  const lake = testLake(shop);
  await lake.load(OPENING);
  writeFiles(lake.bronze, { '2020-01-02/sales.csv': salesCsv('1,oat,7') });
  const stalled = pausing(lake.lake, /^gold\/shop_gold\/totals\/metadata/);
  const real = runLocally(stalled.lake, lake.dataset);
  await stalled.paused;

  vi.stubEnv('OPENLINEAGE_URL', 'http://127.0.0.1:1');
  const sinks = [{ type: 'file', table: 'totals', name: 'totals.csv' }] as const;
  const [dry] = await dryRun(
    lake.lake,
    { ...lake.dataset, sinks },
    {
      // The real run goes on while the dry one is at work.
      onProgress: (activity) => activity === 'Checking' && stalled.resume(),
    },
  );
  expect(dry).toMatchObject({ status: 'succeeded', deliveries: [], unrecorded: [] });
  expect(dry.tables.map((table) => table.rowsAdded)).toEqual([1, 1]);
  expect((await real)[0].status).toBe('succeeded');
  expect(await totals(lake)).toMatchObject({ oat: 7 });
});
