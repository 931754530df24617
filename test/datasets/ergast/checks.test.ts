import { beforeAll, describe, expect, test } from 'vitest';
import { ergast } from '../../../lib/datasets/index.ts';
import { withSettings } from '../../../lib/define/settings.ts';
import { testLake } from '../../support/lake.ts';
import { race, reply } from './replies.ts';

const RESULTS = `resultId,raceId,driverId,constructorId,number,position,points,milliseconds
  1,1,1,1,1,1,25,\n2,1,1,1,1,2,51,\n3,1,404,404,3,1,0,\n4,2,1,1,1,2,18,\n`;

const FILES = {
  'circuits.csv': 'circuitId,circuitRef,location,lat,lng\n1,a,A,91,0\n2,a,B,0,0\n',
  'constructors.csv': 'constructorId,constructorRef,name\n1,a,A\n2,a,B\n',
  'drivers.csv': 'driverId,driverRef,forename,surname\n1,a,A,A\n2,a,B,B\n',
  'races.csv': `raceId,year,round,circuitId,name,date
    1,2020,1,1,A,2020-05-01\n2,2020,1,404,B,2019-05-01\n3,\\N,2,1,C,\\N\n4,2020,0,1,D,2020-06-01\n`,
  'results.csv': `${RESULTS}5,1,2,1,2,0,0,\n6,1,2,1,2,5,0,-1\n7,404,1,1,1,1,25,\n8,1,\\N,1,1,6,0,\n`,
  'sprint_results.csv': RESULTS,
  'qualifying.csv': 'qualifyId,raceId,driverId,constructorId,position\n1,1,1,1,1\n2,1,1,1,2\n',
  'pit_stops.csv': 'raceId,driverId,stop,lap,milliseconds\n1,1,1,5,900\n1,1,0,5,20000\n',
  'lap_times.csv': '1,1,1,1,"0:40.000",40000\n1,1,0,1,"1:30.000",90000\n',
  'seasons.csv': 'year,url\n2020,\n',
  'constructor_results.csv': 'constructorResultsId,raceId,constructorId,points\n1,1,1,99\n',
  'cut-short.json': reply(race(2020, 5, 'Alpha')).slice(0, -20),
  'old/results.csv': 'resultId,raceId,constructorId,points\n1,1,1,25\n',
};

describe('files with one fault of each kind', () => {
  const lake = testLake(withSettings(ergast, { data_source: "Ann's copy" }));
  let summary: Awaited<ReturnType<typeof lake.run>>;

  beforeAll(async () => {
    summary = await lake.load(FILES, { limits: { maxInvalidPercent: 100, maxShrinkPercent: 100 } });
  });

  test('every check on single rows fails', () => {
    const declared = ergast.models.flatMap(({ database, name, checks = [] }) =>
      checks
        .filter((check) => 'failsWhen' in check)
        .map((check) => `${database.name}.${name}: ${check.name}`),
    );
    const failed = summary.failedChecks.filter(({ level }) => level === 'warning');
    expect(failed.map(({ table, name }) => `${table}: ${name}`)).toEqual(expect.arrayContaining(declared));
  });

  test('a row that cannot be used is set aside, with the reason', async () => {
    const rows = await lake.query(
      'SELECT source, row_number, reason FROM pitwall_ops.quarantine ORDER BY ALL',
    );
    expect(rows.map(Object.values)).toEqual([
      ['lap_times', 2, 'position or lap number below 1'],
      ['pit_stops', 2, 'stop or lap number below 1'],
      ['races', 3, 'year is missing'],
      ['races', 4, 'round outside 1-99'],
      ['results', 5, 'position below 1'],
      ['results', 6, 'negative duration'],
      ['results', 7, 'race not yet known'],
      ['results', 8, 'driver_id is missing'],
    ]);
  });

  test('seasons and constructor_results are ignored, and a file that cannot be read is rejected with the cause', () => {
    expect(summary.files.ignored).toBe(2);
    expect(summary.files.rejected).toEqual([
      { path: 'cut-short.json', cause: expect.stringContaining('Jolpica reply that is not valid JSON') },
      { path: 'old/results.csv', cause: expect.stringContaining('lacks driver_id') },
    ]);
  });

  test('data_source is a setting, and file_date is NULL outside a dated folder', async () => {
    expect(await lake.query('SELECT DISTINCT data_source, file_date FROM f1_processed.results')).toEqual([
      { data_source: "Ann's copy", file_date: null },
    ]);
  });
});
