import { expect, test } from 'vitest';
import { ergast } from '../../lib/datasets/index.ts';
import { testLake } from '../support/lake.ts';
import { race, reply, result } from './ergast/replies.ts';
import { show } from './show.ts';

test('an analysis works on a table that has yet to gain a new column, which it reads as NULL', async () => {
  const models = ergast.models.map(({ columns: { is_provisional, ...columns }, ...model }) => ({
    ...model,
    columns,
  }));
  const earlier = testLake({ ...ergast, models });
  await earlier.load({ 'results.json': reply(race(2020, 1, 'Alpha', { Results: [result('a', 1, 25)] })) });

  expect(await show(testLake(ergast, earlier.folder), 'champions')).toMatchObject([
    { driver_name: 'A. a', season_over: null },
  ]);
});
