import { beforeAll, expect, test } from 'vitest';
import { datasetNamed, projectOf } from '../../lib/config/project.ts';
import { pace } from '../../lib/datasets/index.ts';
import { testLake } from '../support/lake.ts';

const FILES = {
  'monday.csv': `driver_id,driver_name,team_name,lap_time
1,Edge,Red,87.999
1,Edge,Red,88.0
1,Edge,Red,88.999
1,Edge,Red,89.0
2,Twin,Blue,87.5
2,Twin,Blue,87.5
2,Twin,Blue,95
3,Slow,Green,89.0
3,Slow,Green,120.25
VER,Rounded,Grey,87.9996
VER,Rounded,Grey,88.9996
VER,Rounded,Grey,DNF
VER,Rounded,Grey,-87
`,
  'tuesday/laps.csv': '2,Twin,Black,1:27.5\n',
};

const lake = testLake(pace);
const values = async (sql: string, from = lake) => (await from.query(sql)).map(Object.values);
const DRIVERS =
  'SELECT driver_id, team_name, lap_count, total_laps, all_fast_laps FROM pace_gold.driver_pace ORDER BY 1';

beforeAll(() => lake.load(FILES));

test('88.0 is a Standard Lap and 89.0 is not listed, after rounding to the millisecond', async () => {
  expect(
    await values(
      "SELECT driver_id, lap_time_millis, category FROM pace_gold.fast_laps WHERE driver_id <> '2' ORDER BY 1, 2",
    ),
  ).toEqual([
    ['1', 87_999, 'Fast Lap'],
    ['1', 88_000, 'Standard Lap'],
    ['1', 88_999, 'Standard Lap'],
    ['VER', 88_000, 'Standard Lap'],
  ]);
});

test('equal rows are separate laps, and a driver with only slow laps has no pace', async () => {
  expect(await values(DRIVERS)).toEqual([
    ['1', 'Red', 3, 4, false],
    ['2', 'Black', 3, 4, true],
    ['VER', 'Grey', 1, 3, false],
  ]);
});

test('silver has every lap, an untimed one too, and a negative time is quarantined', async () => {
  expect(await values('SELECT count(*), count(lap_time_millis) FROM pace_silver.laps')).toEqual([[13, 12]]);
  expect(await values('SELECT row_number, reason FROM pitwall_ops.quarantine')).toEqual([
    [13, 'lap time is not above zero'],
  ]);
});

test('new thresholds are applied by the next run, however few laps they leave', async () => {
  const settings = { fast_lap_millis: 87_500, standard_lap_millis: 87_501 };
  const strict = testLake(datasetNamed(projectOf({ datasets: { pace: { settings } } }), 'pace'), lake.folder);
  expect((await strict.run()).files.parsed).toBe(0);
  expect(await values(DRIVERS, strict)).toEqual([['2', 'Black', 3, 4, false]]);
});
