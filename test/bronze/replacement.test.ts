import { expect, test } from 'vitest';
import { pace } from '../../lib/datasets/index.ts';
import { testLake } from '../support/lake.ts';
import { zipped } from './workbook.ts';

const laps = (driver: string, time: string) =>
  `driver_id,driver_name,team_name,lap_time\n${driver},${driver},Team,${time}\n`;

test('a corrupt replacement keeps the good rows, and is not parsed again until it changes', async () => {
  const lake = testLake(pace);
  const times = async () =>
    (await lake.query('SELECT lap_time_millis FROM pace_silver.laps ORDER BY 1')).map(
      (row) => row.lap_time_millis,
    );
  await lake.load({
    'a.csv': laps('A', '81'),
    'more.zip': zipped({ 'b.csv': laps('B', '82'), 'c.csv': laps('C', '83') }),
  });

  const damaged = {
    'a.csv': laps('A', '"84'),
    'more.zip': zipped({ 'b.csv': laps('B', '85,5'), 'c.csv': laps('C', '86') }),
  };
  expect((await lake.load(damaged)).files.rejected).toEqual([
    { path: 'a.csv', cause: expect.stringMatching(/^A quote is left open on line 2/) },
    { path: 'more.zip', cause: expect.stringMatching(/^b\.csv: Line 2 has 5 cells/) },
  ]);
  expect(await times()).toEqual([81_000, 82_000, 86_000]);

  const { files } = await lake.load({ ...damaged, 'a.csv': laps('A', '84') });
  expect(files).toMatchObject({ parsed: 1, rejected: [] });
  expect(await times()).toEqual([82_000, 84_000, 86_000]);
});
