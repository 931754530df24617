import { describe, expect, it } from 'vitest';
import { openf1 } from '../../../lib/datasets/index.ts';
import { UNDATED_LAP } from '../../../lib/datasets/openf1/sources/fastf1.ts';
import { testLake } from '../../support/lake.ts';
import { csv, lakeOf } from './hand-worked.ts';

const range = (length: number) => Array.from({ length }, (_, index) => index + 1);

/** Each row is wrong in one way, or stands just within a limit. */
const ODD = {
  'sessions.csv': csv(`
    session_key,meeting_key,session_name,location,date_start,date_end
    1,1,Race,Monza,2025-09-07 13:00,2025-09-07 16:00
    2,1,Sprint,Monza,2025-09-06 10:00,2025-09-06 10:29
    3,1,Qualifying,Monza,2025-09-06 14:00,2025-09-06 14:30
    6,4,Race,Baku,2025-09-21 11:00,2025-09-21 13:00
    4,2,Race,鈴鹿,2025-10-05 05:00,2025-10-05 07:00
    5,3,Race,Spa,2017-08-27 12:00,2017-08-27 14:00`),
  'crowded/sessions.json': range(151).map((key) => ({
    session_key: 100 + key,
    session_name: 'Race',
    year: 2030,
  })),
  'drivers.json': range(12).map((driver_number) => ({
    session_key: 1,
    driver_number,
    full_name: driver_number === 12 ? null : `Driver ${driver_number}`,
    name_acronym: driver_number === 1 ? 'D1' : `DR${'_ABCDEFGHIJKL'[driver_number]}`,
    team_name: driver_number === 2 ? 'Brabham' : 'Haas',
  })),
  'results.csv': csv(`
    session_key,driver_number,position,grid_position,points,time,status,q1
    1,1,1,1,27,29:59.000,Finished,
    1,3,2,9,18,,Finished,
    1,4,11,11,0,,Puncture,
    2,1,1,1,-1,29:59.000,Finished,
    2,3,9,2,0,,Puncture,
    3,1,1,,,,,1:50.000
    3,3,2,,,,,2:00.000
    3,4,9,,,,,2:00.001`),
  'laps.csv': csv(`
    session_key,driver_number,lap_number,date_start,lap_time,compound,track_status
    1,1,101,,90,HYPERSOFT,BLUE
    1,3,20,2025-09-07 14:00:00,,,
    1,3,21,2025-09-07 14:01:30,59.999,,
    1,4,30,2025-09-07 14:20:00,180,,
    5,4,1,2017-08-27 12:03:00,,,
    5,4,2,2017-08-27 12:06:00,180,,
    5,5,1,2017-08-27 12:03:00,40:00.000,,RED
    1,5,30,2025-09-07 14:20:00,40:00.000,,RED
    1,6,40,,soon,,`),
  // Car 1 leads, stops on lap 2 and comes out last of twelve.
  'order/laps.json': range(12).flatMap((driver_number) =>
    range(3).map((lap_number) => ({
      session_key: 6,
      driver_number,
      lap_number,
      lap_time: driver_number === 1 && lap_number === 3 ? 170 : 90 + driver_number,
    })),
  ),
  'pit.csv': csv(`
    session_key,driver_number,lap_number,pit_duration,compound_new
    6,1,2,60,SOFT
    1,3,10,60.1,SOFT
    1,5,30,2400,SUPERSOFT`),
};

const INVALID = [
  ['sessions', { session_key: null, session_name: 'Race', year: 2025 }, 'session_key is missing'],
  ['sessions', { session_key: 7, session_name: 'Race' }, 'session has neither a year nor a start'],
  [
    'sessions',
    { session_key: 8, session_name: 'Race', date_start: '2025-05-02', date_end: '2025-05-01' },
    'session ends before it starts',
  ],
  ['meetings', { meeting_key: 'first', meeting_name: 'Italian Grand Prix' }, 'meeting_key cannot be parsed'],
  ['drivers', { driver_number: 100, full_name: 'A B' }, 'driver number outside 1-99'],
  ['session_result', { driver_number: 0, position: 1 }, 'driver number outside 1-99'],
  ['session_result', { position: 0 }, 'position below 1'],
  ['session_result', { position: 1, q2: -80 }, 'negative duration'],
  ['starting_grid', { driver_number: 100, position: 1 }, 'driver number outside 1-99'],
  ['starting_grid', { position: 0 }, 'position below 1'],
  ['laps', { driver_number: -1, lap_number: 1, lap_time: 90 }, 'driver number outside 1-99'],
  ['laps', { session_key: null, lap_number: 1, lap_time: 90 }, 'session_key is missing'],
  ['laps', { session_key: null, lap_number: 1, lap_time: 90, lap_start_time: 3600 }, UNDATED_LAP],
  ['laps', { lap_number: 0, lap_time: 90 }, 'lap number below 1'],
  ['laps', { lap_number: 1.5, lap_time: 90 }, 'lap_number cannot be parsed'],
  ['laps', { lap_number: 1, lap_time: '-1:30.000' }, 'negative duration'],
  ['laps', { session_key: 999, lap_number: 1, lap_time: 90 }, 'session not yet known'],
  ['pit', { driver_number: 100, lap_number: 1, pit_duration: 20 }, 'driver number outside 1-99'],
  ['pit', { pit_duration: 20 }, 'lap_number is missing'],
  [
    'pit',
    { pit_duration: 20, date: '2025-09-07 13:30' },
    'lap_number is missing, and no lap is known at its time',
  ],
  ['pit', { lap_number: 0, pit_duration: 20 }, 'lap number below 1'],
  ['pit', { lap_number: 1, pit_duration: -20 }, 'negative duration'],
  ['stints', { driver_number: 100, stint_number: 1, compound: 'SOFT' }, 'driver number outside 1-99'],
  ['race_control', { session_key: null, message: 'RED FLAG' }, 'session_key is missing'],
] as const;

const pathOf = (index: number) => `bad-${String(index).padStart(2, '0')}/${INVALID[index][0]}.json`;

const lake = lakeOf({
  ...ODD,
  ...Object.fromEntries(
    INVALID.map(([, row], index) => [pathOf(index), [{ session_key: 1, driver_number: 50, ...row }]]),
  ),
});

const WARNINGS = {
  sessions_silver: {
    'a season has at most 150 sessions': 151,
    'year is 2018-2035': 1,
    'session lasts 30-180 minutes': 1,
    'grand_prix_name is a plain slug': 1,
  },
  session_drivers_silver: { 'acronym is three capitals': 4, 'driver has a name': 4, 'team is known': 4 },
  qualifying_results_silver: {
    'position is within the field': 1,
    'times are 60-120 s': 1,
    'time is within 10 s of pole': 1,
  },
  race_results_silver: {
    'positions are within the field': 2,
    'points are 0-26': 1,
    'points equal validated_points': 1,
    'status is known': 1,
    "winner's time is over 30 minutes": 1,
  },
  sprint_results_silver: {
    'positions are within the field': 1,
    'points are 0-26': 1,
    'points equal validated_points': 1,
    'status is known': 1,
  },
  laps_silver: {
    'lap number is at most 100': 1,
    'completed lap has a time': 1,
    'lap takes 60-180 s unless neutralised': 1,
    'gap to leader is at most 300 s': 1,
    'compound is known': 1,
    'track status is known': 1,
  },
  pitstops_silver: {
    'stop takes 1-60 s unless red-flagged': 1,
    'stop changes at most 10 places': 1,
    'compounds are known': 1,
  },
};

describe('a warning', () => {
  it.each(Object.entries(WARNINGS))(
    'counts the odd rows of %s, which is still published',
    (table, counts) => {
      expect(lake.failures(table)).toMatchObject(counts);
    },
  );

  it('is never one that cannot fail', () => {
    const untried = openf1.models.flatMap(({ name, checks = [] }) =>
      checks.filter(
        (check) => check.level === 'warning' && 'failsWhen' in check && !lake.failures(name)[check.name],
      ),
    );
    expect(untried).toEqual([]);
  });

  it('quotes a value that cannot be parsed, which becomes NULL', async () => {
    const check = lake.summary.failedChecks.find(({ name }) => name === 'values can be parsed');

    expect(check.samples).toEqual(['laps.csv, row 9: lap_time_millis "soon"']);
    expect(await lake.column('laps_silver', 'lap_time_millis', 'lap_number = 40')).toEqual([null]);
  });
});

describe('quarantine', () => {
  it('holds each invalid row with its reason, and no other', async () => {
    expect(await lake.query('SELECT file, reason FROM pitwall_ops.quarantine ORDER BY file')).toEqual(
      INVALID.map(([, , reason], index) => ({ file: pathOf(index), reason })),
    );
  });

  it('has no reason that cannot apply', () => {
    const tried = INVALID.map(([source, , reason]) => `${source}: ${reason}`);
    const declared = openf1.sources.flatMap(({ name, invalid = {} }) =>
      Object.keys(invalid).map((reason) => `${name}: ${reason}`),
    );
    expect(tried).toEqual(expect.arrayContaining(declared));
  });
});

it('a model that breaks its key or finds two fastest laps publishes nothing', async () => {
  const faulty = (sql: string) => `SELECT * FROM (${sql}) AS laps
    UNION ALL SELECT * FROM (${sql}) AS laps
    UNION ALL SELECT * REPLACE (NULL AS lap_number) FROM (${sql}) AS laps`;
  const broken = testLake({
    ...openf1,
    models: openf1.models.map((model) =>
      model.name === 'laps_silver' ? { ...model, sql: faulty(model.sql) } : model,
    ),
  });

  await expect(
    broken.load({ 'sessions.csv': ODD['sessions.csv'], 'laps.csv': ODD['laps.csv'] }),
  ).rejects.toThrow(/key is unique.*key is not NULL.*a session has at most one fastest lap/s);
  expect(await broken.contents()).toEqual({});
});
