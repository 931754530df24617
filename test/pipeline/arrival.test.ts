import fc from 'fast-check';
import { expect, test } from 'vitest';
import { openf1 } from '../../lib/datasets/index.ts';
import { scan } from '../../lib/iceberg/scan.ts';
import { publishedTables } from '../../lib/state/published.ts';
import { testLake } from '../support/lake.ts';

const files = [...(await openf1.sample())];
const QUARANTINE = 'SELECT * FROM pitwall_ops.quarantine ORDER BY ALL';

test('any order and split of a season’s files gives the rows of a full refresh', async () => {
  const whole = testLake(openf1);
  const { sources } = await whole.load(Object.fromEntries(files), { fullRefresh: true });
  const expected = [await whole.contents(), await whole.query(QUARANTINE), sources];
  expect(sources.find(({ source }) => source === 'laps').kept).toBeGreaterThan(1000);

  const turns = fc.array(fc.noBias(fc.nat(2)), { minLength: files.length, maxLength: files.length });
  const property = fc.asyncProperty(turns, async (turnOf) => {
    const lake = testLake(openf1);
    const limits = { maxShrinkPercent: 100, maxInvalidPercent: 100 };
    const arrive = (turn) =>
      lake.load(Object.fromEntries(files.filter((_, index) => turnOf[index] === turn)), { limits });
    await arrive(0);
    await arrive(1);
    const last = await arrive(2);
    expect([await lake.contents(), await lake.query(QUARANTINE), last.sources]).toEqual(expected);
  });
  await fc.assert(property, { seed: 1950, numRuns: 2, endOnFailure: true });
});

test('adding one race rewrites only that race’s partitions of silver', async () => {
  const lake = testLake(openf1);
  const dataFiles = async () => {
    const tables = (await publishedTables(lake.lake, lake.dataset)).filter(
      ({ declaration }) => declaration.partitionBy.length === 2,
    );
    return (
      await Promise.all(tables.map(({ table, snapshot }) => scan(lake.lake.store, table, snapshot)))
    ).flat();
  };
  await lake.load(Object.fromEntries(files.filter(([path]) => !path.startsWith('round-4/'))));
  const before = new Set((await dataFiles()).map((file) => file.key));
  await lake.load(Object.fromEntries(files.filter(([path]) => path.startsWith('round-4/'))));
  const after = await dataFiles();

  const written = after.filter((file) => !before.has(file.key));
  expect(written.map((file) => [file.key.split('/')[2], file.partition.grand_prix_name])).toEqual(
    ['qualifying_results_silver', 'race_results_silver', 'laps_silver', 'pitstops_silver'].map((name) => [
      name,
      'ultima_thule',
    ]),
  );
  expect(after.length - written.length).toBe(before.size);
});
