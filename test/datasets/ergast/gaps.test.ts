import { expect, test } from 'vitest';
import { pitwallHere } from '../../cli/in-process.ts';
import { scratchFolder } from '../../support/files.ts';
import { race, reply, result } from './replies.ts';

test('a negative gap is no time, and its car keeps its place and points', async () => {
  const Results = [
    result('ames', 1, 25, { Time: { millis: '6000000', time: '1:40:00.000' } }),
    result('bell', 2, 18, { Time: { millis: '6003500', time: '+3.500' } }),
    result('cole', 3, 15, { status: 'Retired', Time: { millis: '5880000', time: '+-1:58:00.000' } }),
  ];
  const cwd = scratchFolder({ 'in/results.json': reply(race(2023, 1, 'Alpha', { Results })) });
  await pitwallHere(['ingest', 'ergast', 'in'], { cwd });
  const sql = 'SELECT position, points, time FROM f1_processed.results ORDER BY 1';
  const { stdout } = await pitwallHere(['query', sql, '--format', 'json'], { cwd });
  expect(JSON.parse(stdout).map(Object.values)).toEqual([
    [1, 25, '1:40:00.000'],
    [2, 18, '+3.500'],
    [3, 15, null],
  ]);
});
