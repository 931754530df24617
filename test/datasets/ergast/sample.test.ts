import { expect, test } from 'vitest';
import { ergast } from '../../../lib/datasets/index.ts';
import { testLake } from '../../support/lake.ts';
import { show } from '../show.ts';

test('the sample is the same each time, passes every check, and gives each analysis something to show', async () => {
  const files = Object.fromEntries(await ergast.sample());
  expect(Object.fromEntries(await ergast.sample())).toEqual(files);
  const lake = testLake(ergast);
  expect((await lake.load(files)).failedChecks).toEqual([]);
  for (const analysis of ergast.analyses.filter(({ name }) => name !== 'source-agreement')) {
    expect((await show(lake, analysis.name)).length, analysis.name).toBeGreaterThan(4);
  }
});
