import { describe, expect, it } from 'vitest';
import { races } from '../hand-worked.ts';
import { sharedLake } from './shared-lake.ts';

/**
 * Car 2 runs `behind` seconds after car 1 and stops on lap 2; car 1 stops on lap `answer`. A stop
 * costs car 1 21 s, and car 2 `costs`.
 */
const CASES = [
  {
    name: 'a stop from close behind, answered next lap, that gains the place',
    behind: 0.5,
    answer: 3,
    costs: 20,
    attempt: true,
    successful: true,
  },
  { name: 'one that does not gain it', behind: 2, answer: 3, costs: 20, attempt: true, successful: false },
  {
    name: 'one from exactly 3 s, answered five laps later',
    behind: 3,
    answer: 7,
    costs: 17,
    attempt: true,
    successful: true,
  },
  {
    name: 'not one from further back',
    behind: 3.001,
    answer: 3,
    costs: 17,
    attempt: false,
    successful: null,
  },
  {
    name: 'not one answered six laps later',
    behind: 1,
    answer: 8,
    costs: 17,
    attempt: false,
    successful: null,
  },
  { name: 'not one on the same lap', behind: 1, answer: 2, costs: 17, attempt: false, successful: null },
  {
    name: 'not one under the safety car',
    behind: 1,
    answer: 3,
    costs: 17,
    status: 'SC',
    attempt: false,
    successful: null,
  },
].map((each, index) => ({ ...each, key: 200 + index }));
const TYRES = 299;

const lapsOf = (session_key: number, driver_number: number, lost: Record<number, number>, status = 'GREEN') =>
  [1, 2, 3, 4, 5, 6, 7, 8, 9].map((lap_number) => ({
    session_key,
    driver_number,
    lap_number,
    lap_time: 90 + (lost[lap_number] ?? 0),
    track_status: lap_number === 2 ? status : 'GREEN',
  }));

const stints = (driver_number: number, change: [lastOld: number, firstNew: number]) => [
  { session_key: TYRES, driver_number, stint_number: 1, lap_start: 1, lap_end: change[0], compound: 'SOFT' },
  { session_key: TYRES, driver_number, stint_number: 2, lap_start: change[1], lap_end: 20, compound: 'HARD' },
];

const lake = sharedLake('pitstops-cases', {
  'sessions.json': races(
    Object.fromEntries([...CASES.map(({ key }) => key), TYRES].map((key) => [key, 2025])),
  ),
  'laps.json': CASES.flatMap(({ key, behind, answer, costs, status }) => [
    ...lapsOf(key, 1, { [answer + 1]: 21 }, status),
    ...lapsOf(key, 2, { 1: behind, 3: costs }, status),
    ...lapsOf(key, 3, { 1: 10 }, status),
  ]),
  'pit_stops.json': CASES.flatMap(({ key: session_key, answer }) => [
    { session_key, driver_number: 1, lap_number: answer, pit_duration: 21 },
    { session_key, driver_number: 2, lap_number: 2, pit_duration: 20 },
  ]),
  'stints.json': [...stints(1, [5, 6]), ...stints(2, [5, 5]), ...stints(3, [4, 5])],
  'pit.json': [
    { driver_number: 1, lane_duration: 22.215, pit_duration: 99, stop_duration: 2.4 },
    { driver_number: 2, pit_duration: 23.5 },
    { driver_number: 3, pit_duration: '0:52.5' },
    { driver_number: 4, pit_duration: 24, compound_old: 'wet', compound_new: 'Intermediate' },
  ].map((stop) => ({ session_key: TYRES, lap_number: 5, ...stop })),
});

const stops = (columns: string, where: string) => lake.rows('pitstops_silver', columns, where);

describe('an undercut attempt is', () => {
  it.each(CASES.map((each) => [each.name, each]))('%s', async (_, { key, attempt, successful }) => {
    expect(await stops('undercut_attempt, undercut_successful', `session_key = ${key}`)).toEqual([
      [false, null],
      [attempt, successful],
    ]);
  });
});

describe('a stop', () => {
  it('changes the places between the lap before it and the end of the out-lap', async () => {
    expect((await stops('positions_lost_gained', 'session_key = 200')).flat()).toEqual([1 - 3, 2 - 3]);
  });

  it('is under the safety car if its in-lap is, where it has no clock', async () => {
    expect(
      await stops('session_key, driver_number', 'safety_car_stop AND session_key BETWEEN 200 AND 299'),
    ).toEqual([[206, 2]]);
  });

  it('lasts its lane_duration, else its pit_duration', async () => {
    expect(await stops('pit_duration, stop_duration', `session_key = ${TYRES}`)).toEqual([
      [22.215, 2.4],
      [23.5, null],
      [52.5, null],
      [24, null],
    ]);
  });

  it('has the tyres of the stints around it, wherever the feed draws the line, or those it reports', async () => {
    expect(await stops('tire_compound_old, tire_compound_new', `session_key = ${TYRES}`)).toEqual([
      ['SOFT', 'HARD'],
      ['SOFT', 'HARD'],
      ['SOFT', 'HARD'],
      ['WET', 'INTERMEDIATE'],
    ]);
  });
});
