import { describe, expect, it } from 'vitest';
import { csv, races } from '../hand-worked.ts';
import { sharedLake } from './shared-lake.ts';

const lake = sharedLake('laps-cases', {
  'sessions.json': [
    ...races({ 101: 2025, 102: 2025, 103: 2025 }),
    { session_key: 104, session_name: 'Qualifying', year: 2025 },
  ],
  // Car 1's lap 1 is untimed, and car 2's reported time for it is 3 s short of the clock. Car 3 stops on lap 2.
  'api/laps.csv': csv(`
    session_key,driver_number,lap_number,date_start,lap_duration
    101,1,1,,
    101,1,2,2025-03-01T12:01:35+00:00,92
    101,1,3,2025-03-01T12:03:07+00:00,90
    101,2,1,2025-03-01T12:00:00+00:00,93.5
    101,2,2,2025-03-01T12:01:36.500000+00:00,90
    101,2,3,2025-03-01T12:03:06.500000+00:00,90
    101,3,1,2025-03-01T12:00:00+00:00,98
    101,3,2,2025-03-01T12:01:38,
    104,1,1,2025-03-01T12:00:00+00:00,88
    104,2,1,2025-03-01T12:00:10+00:00,87.5`),
  'flat/laps.csv': csv(`
    session_key,driver_number,lap_number,lap_time,compound,track_status
    102,1,1,1:30.000,soft,Green
    102,1,2,1:33.000,Soft,VSC
    102,1,3,1:31.000,UNKNOWN,Safety Car
    102,2,1,1:32.000,HARD,12
    102,2,2,1:30.000,HARD,VirtualSafetyCar
    102,2,3,1:32.500,HARD,45
    102,3,1,1:35.000,WET,1
    102,3,2,,WET,
    102,3,3,1:30.500,WET,671`),
  'tyres/laps.json': [1, 2, 3, 4].flatMap((driver_number) =>
    [1, 2, 3, 4].map((lap_number) => ({ session_key: 103, driver_number, lap_number, lap_duration: 90 })),
  ),
  'stints.csv': csv(`
    session_key,driver_number,stint_number,lap_start,lap_end,compound
    103,1,1,1,2,SOFT
    103,1,2,2,4,HARD
    103,2,1,1,2,SOFT
    103,2,2,3,2,WET
    103,2,3,3,4,MEDIUM
    103,3,1,,,SOFT
    103,3,2,2,,HARD
    103,4,1,1,2,
    103,4,2,,3,HARD`),
});

const ORDER = 'position_at_lap, gap_to_leader_millis, interval_to_ahead_millis, lap_time_rank';
const laps = (columns: string, where: string) => lake.rows('laps_silver', columns, where);

describe('the running order', () => {
  it('follows the clock, and leaves out a lap that was never completed', async () => {
    expect(await laps(`lap_time, ${ORDER}`, 'session_key = 101')).toEqual([
      [null, 1, 0, null, null],
      ['1:32.000', 2, 500, 500, 2],
      ['1:30.000', 2, 500, 500, 1],
      ['1:33.500', 2, 1500, 1500, 1],
      ['1:30.000', 1, 0, null, 1],
      ['1:30.000', 1, 0, null, 1],
      ['1:38.000', 3, 3000, 1500, 2],
      [null, null, null, null, null],
    ]);
  });

  it("follows cumulative time without a clock, where an untimed lap counts as the field's median", async () => {
    expect(await laps(ORDER, 'session_key = 102')).toEqual([
      [1, 0, null, 1],
      [2, 1000, 1000, 2],
      [1, 0, null, 2],
      [2, 2000, 2000, 2],
      [1, 0, null, 1],
      [2, 500, 500, 3],
      [3, 5000, 3000, 3],
      [null, null, null, null],
      [3, 3000, 2500, 1],
    ]);
  });

  it('does not exist in qualifying', async () => {
    expect(await laps(ORDER, 'session_key = 104')).toEqual([
      [null, null, null, 2],
      [null, null, null, 1],
    ]);
  });
});

describe('of equal laps', () => {
  it("the first set is the session's fastest", async () => {
    expect(
      await laps('session_key, driver_number, lap_number', 'is_fastest_lap AND session_key IN (101, 102)'),
    ).toEqual([
      [101, 2, 2],
      [102, 1, 1],
    ]);
  });

  it("the first set is the driver's personal best", async () => {
    expect(await laps('driver_number, lap_number', 'is_personal_best AND session_key = 101')).toEqual([
      [1, 3],
      [2, 2],
      [3, 1],
    ]);
  });
});

describe('tyres', () => {
  it.each([
    ['the in-lap belongs to the earlier of two stints', 1, ['SOFT', 'SOFT', 'HARD', 'HARD']],
    ['a stint that runs backwards covers nothing', 2, ['SOFT', 'SOFT', 'MEDIUM', 'MEDIUM']],
    ['missing bounds come from the neighbours', 3, ['SOFT', 'HARD', 'HARD', 'HARD']],
    ['a lap without a stint or a compound has none', 4, [null, null, 'HARD', null]],
  ])('%s', async (_, car, compounds) => {
    expect((await laps('tire_compound', `session_key = 103 AND driver_number = ${car}`)).flat()).toEqual(
      compounds,
    );
  });
});

it('a flat lap brings its own compound and track status, in words or digits', async () => {
  expect(await laps('tire_compound, track_status', 'session_key = 102')).toEqual([
    ['SOFT', 'GREEN'],
    ['SOFT', 'VSC'],
    [null, 'SC'],
    ['HARD', 'YELLOW'],
    ['HARD', 'VSC'],
    ['HARD', 'RED'],
    ['WET', 'GREEN'],
    ['WET', null],
    ['WET', 'VSC'],
  ]);
});
