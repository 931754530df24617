import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tableDefinition } from '../../lib/define/model.ts';
import { currentSnapshot, rowCount } from '../../lib/iceberg/metadata.ts';
import { runLocally } from '../../lib/pipeline/local-runner.ts';
import { readHead, swapHead } from '../../lib/state/head.ts';
import { intercepted, pausing } from '../support/faults.ts';
import { writeFiles } from '../support/files.ts';
import { type TestLake, testLake } from '../support/lake.ts';
import {
  OPENING,
  OPENING_TOTALS,
  SILVER_TOTALS,
  salesCsv,
  salesModel,
  shop,
  totals,
} from '../support/shop.ts';

async function expireLease({ lake: { store } }: TestLake) {
  const head = await readHead(store, 'shop');
  await swapHead(store, 'shop', head, { lease: { ...head.lease, expiresAt: Date.now() - 1 } });
}

test.each([
  ['its first table', /sales\/metadata\/v\d+/],
  ['its second table', /totals\/metadata\/v\d+/],
  ['its ledger', /shop\/ledger\//],
])(
  'a writer whose lease expires just before it writes %s cannot publish over its successor',
  async (_, key) => {
    const lake = testLake(shop);
    await lake.load(OPENING);
    writeFiles(lake.bronze, { 'late/sales.csv': salesCsv('1,oat,7') });
    const { lake: slow, paused, resume } = pausing(lake.lake, key);
    const stale = runLocally(slow, lake.dataset);
    await paused;

    // The successor finds nothing to change, which is when a late commit would meet no conflict.
    rmSync(join(lake.bronze, 'late'), { recursive: true });
    await expireLease(lake);
    await lake.run();
    resume();

    expect((await stale)[0]).toMatchObject({
      status: 'failed',
      error: expect.stringContaining('another run took over'),
    });
    expect(await totals(lake)).toEqual(OPENING_TOTALS);
    expect(await totals(lake, SILVER_TOTALS)).toEqual(OPENING_TOTALS);
    const asOtherEnginesSeeIt = await lake.lake.catalog.load(tableDefinition(salesModel));
    expect(rowCount(currentSnapshot(asOtherEnginesSeeIt.metadata))).toBe(6);
  },
);

test('a query made while a run is publishing sees none of that run', async () => {
  const lake = testLake(shop);
  await lake.load(OPENING);
  writeFiles(lake.bronze, { 'late/sales.csv': salesCsv('1,oat,7') });
  const { lake: slow, paused, resume } = pausing(lake.lake, /totals\/metadata\/v\d+/);
  const running = runLocally(slow, lake.dataset);
  await paused;
  expect(await totals(lake, SILVER_TOTALS)).toEqual(OPENING_TOTALS);
  resume();
  await running;
  expect(await totals(lake, SILVER_TOTALS)).toEqual({ ...OPENING_TOTALS, oat: 7 });
});

test('a file that lands during a run is picked up without being asked', async () => {
  const lake = testLake(shop);
  writeFiles(lake.bronze, OPENING);
  let landed = false;
  const busy = intercepted(lake.lake, (write, key) => {
    if (key.includes('/data/') && !landed) writeFiles(lake.bronze, { 'late/sales.csv': salesCsv('1,oat,7') });
    landed ||= key.includes('/data/');
    return write();
  });
  expect((await runLocally(busy, lake.dataset)).map((run) => run.files.parsed)).toEqual([2, 1]);
  expect(await totals(lake)).toEqual({ ...OPENING_TOTALS, oat: 7 });
});
