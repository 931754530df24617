import { beforeAll, describe, expect, test } from 'vitest';
import { ergast } from '../../../lib/datasets/index.ts';
import type { RunSummary } from '../../../lib/observe/run-summary.ts';
import { scratchFolder } from '../../support/files.ts';
import { testLake } from '../../support/lake.ts';
import { show } from '../show.ts';
import { race, reply, result } from './replies.ts';

const PLACES = ['Alpha', 'Beta', 'Gamma'];
const PODIUM = [result('a', 1, 25, { laps: '2' }), result('b', 2, 18, { laps: '2' })];

const round = (year: number, number: number, rows = {}) =>
  race(year, number, PLACES[number - 1] ?? `Town ${number}`, rows);
const calendar = (year: number, rounds: number) =>
  reply(...PLACES.slice(0, rounds).map((_, index) => round(year, index + 1)));
const results = (year: number, ...rounds: number[]) =>
  reply(...rounds.map((number) => round(year, number, { Results: PODIUM })));
const firstPage = (season: number, total: number, ...Races: object[]) =>
  JSON.stringify({ MRData: { total: `${total}`, RaceTable: { season: `${season}`, Races } } });
const standings = (lists: object) =>
  JSON.stringify({
    MRData: { StandingsTable: { StandingsLists: [{ season: '2021', round: '1', ...lists }] } },
  });

const bothRaces = (rows: object[]) => reply(round(2010, 1, { Results: rows, SprintResults: rows }));

const TIED = [
  result('a', 1, 25, { Time: { time: '+0.4', millis: '400' } }),
  result('b', 2, 18),
  result('c', 2, 15),
];

/** Each season has a fault of its own. */
const FILES = {
  '2001/calendar.json': calendar(2001, 2),
  '2001/results.json': results(2001, 1, 2),
  '2002/results.json': results(2002, 1, 2),
  '2003/calendar.json': calendar(2003, 3),
  '2003/results.json': results(2003, 1, 2),
  '2004/calendar.json': calendar(2004, 3),
  '2004/results.json': results(2004, 1, 3),
  '2005/calendar.json': calendar(2005, 1),
  '2005/results.json': firstPage(2005, 5, round(2005, 1, { Results: PODIUM })),
  '2006/calendar.json': firstPage(2006, 3, round(2006, 1)),
  '2006/results.json': results(2006, 1),
  '2007/calendar.json': calendar(2007, 2),
  '2007/page-1.json': firstPage(2007, 4, round(2007, 1, { Results: PODIUM })),
  '2007/page-2.json': firstPage(2007, 4, round(2007, 2, { Results: PODIUM })),
  '2008/results.json': reply(round(2008, 1, { Results: TIED, SprintResults: TIED, QualifyingResults: TIED })),
  '2009/results.json': results(2009, 1),
  '2009/qualifying.json': firstPage(2009, 9, round(2009, 1, { QualifyingResults: PODIUM })),
  '2009/stops.json': firstPage(
    2009,
    9,
    round(2009, 1, { PitStops: [{ driverId: 'a', stop: 1, lap: 1, duration: '20' }] }),
  ),
  '2009/laps.json': firstPage(
    2009,
    4,
    round(2009, 1, { Laps: [{ number: 1, Timings: [{ driverId: 'a', time: '1:30.000' }] }] }),
  ),
  '2010/results.json': bothRaces(PODIUM),
  '2010/results (9).json': bothRaces(PODIUM),
  '2010/results (10).json': bothRaces([result('b', 1, 25), result('a', 2, 18)]),
  '2021/calendar.json': reply(round(2021, 1, { Sprint: { date: '2021-05-10' } })),
  '2021/results.json': results(2021, 1),
  '2021/standings.json': standings({
    DriverStandings: [
      { Driver: { driverId: 'a' }, points: '28' },
      { Driver: { driverId: 'b' }, points: '18' },
    ],
  }),
  '2021/teams.json': standings({
    ConstructorStandings: [{ Constructor: { constructorId: 'a_cars' }, points: '28' }],
  }),
  '2022/results.json': results(2022, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12),
  'dump/formula_one_driver.csv': 'id,api_id,forename,surname\n1,driver_x,Una,Oak\n',
  'dump/formula_one_sessionentry.csv': 'id,api_id,points,position,session_id\n1,entry_x,25,1,1\n',
};

const lake = testLake(ergast);
let summary: RunSummary;
beforeAll(async () => {
  summary = await lake.ingest(`${scratchFolder(FILES)}/.`);
});

const samples = (table: string, check: string) =>
  summary.failedChecks.find((each) => each.table.endsWith(`.${table}`) && each.name === check)?.samples;

describe('a season', () => {
  test.each([
    ['is over once every race of its calendar has results', 2001, true],
    ['is not over without a calendar', 2002, false],
    ['is not over before its last race', 2003, false],
    ['is not over while an earlier race has no results', 2004, false],
    ['is not over on the first page of its results', 2005, false],
    ['is not over on the first page of its calendar', 2006, false],
    ['is over with all the pages of its results', 2007, true],
    ['is not over without the results of a sprint', 2021, false],
  ])('%s', async (_, year, over) => {
    expect(await show(lake, 'champions', { from: `${year}`, to: `${year}` })).toMatchObject([
      { season_over: over },
    ]);
    for (const name of ['drivers-championship', 'constructors-championship']) {
      expect((await show(lake, name, { year: `${year}` }))[0].is_provisional).toBe(!over);
    }
  });
});

describe('a warning', () => {
  test('names each race that lacks its results or its sprint, and a season that has no sprints at all', () => {
    expect(samples('results', 'a race that has been run has all its results')).toEqual([
      'race_year=2004, round=2, race_name=Beta Grand Prix, lacks=results',
      'race_year=2021, round=1, race_name=Alpha Grand Prix, lacks=sprint results',
      'race_year=2022, round=NULL, race_name=NULL, lacks=sprint results',
    ]);
  });

  test("says how many of a reply's rows are there", () => {
    expect(samples('results', 'no page of a reply is missing')).toEqual([
      'race_year=2005, round=NULL, kind=results, rows_in_lake=2, total=5',
      'race_year=2006, round=NULL, kind=races, rows_in_lake=1, total=3',
    ]);
  });

  test.each(['results', 'sprint_results', 'qualifying'])(
    'names a position that two cars have in %s',
    (table) => {
      expect(samples(table, 'a position is given to one car')).toEqual([
        'race_year=2008, round=1, race_name=Alpha Grand Prix, positions=2',
      ]);
    },
  );

  test('names the cars whose laps are cut short', () => {
    expect(samples('lap_times', 'a car has all the laps that it ran')).toEqual([
      'race_year=2009, round=1, race_name=Alpha Grand Prix, cars=1 2, laps_missing=3',
    ]);
  });

  test('names a driver whose points are not those of the supplied standings', () => {
    expect(samples('driver_standings', 'points equal the supplied standings')).toEqual([
      expect.stringMatching(/^race_year=2021, .*driver_name=A. a, total_points=25.*, supplied_points=28/),
    ]);
  });

  test('that is a query is never one that cannot fail', () => {
    const untried = ergast.models.flatMap(({ name, checks = [] }) =>
      checks.filter((check) => 'sql' in check && !samples(name, check.name)),
    );
    expect(untried).toEqual([]);
  });
});

test("a winner's time that is a gap is not published", async () => {
  expect(
    await lake.query(
      'SELECT time, milliseconds FROM f1_processed.results WHERE race_year = 2008 AND position = 1',
    ),
  ).toEqual([{ time: null, milliseconds: null }]);
});

test("of a browser's copies of a file that land together, the last wins, and a warning says that they differ", async () => {
  const shown = await show(lake, 'drivers-championship', { year: '2010' });

  expect(shown.map((row) => row.driver_name)).toEqual(['A. b', 'A. a']);
  expect(samples('results', 'files that landed together agree on a result')).toEqual([
    expect.stringMatching(
      /^race_year=2010, .*cars=1 2, used=.*results \(10\).json, passed_over=.*results \(9\).json$/,
    ),
  ]);
});

test("the files of Jolpica's CSV dump all get one message, which says what to use instead", () => {
  const { rejected } = summary.files;

  expect(rejected.map(({ path }) => path)).toEqual([
    'dump/formula_one_driver.csv',
    'dump/formula_one_sessionentry.csv',
  ]);
  expect([...new Set(rejected.map(({ cause }) => cause))]).toEqual([
    expect.stringMatching(/Jolpica's CSV dump.*pitwall fetch ergast/),
  ]);
});
