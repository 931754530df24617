import { describe, expect, it } from 'vitest';
import { sharedLake } from './shared-lake.ts';

const FULL = [25, 18, 15, 12, 10, 8, 6, 4, 2, 1, 0];
const zerosAfter = (...points: number[]) => [...points, ...Array(11 - points.length).fill(0)];
const NONE = zerosAfter();

/** Eleven cars finish in the order of their numbers. `fastest` is the car with the best lap. */
const CASES = [
  { name: 'zeros for scorers are recomputed', year: 2025, reported: zerosAfter(25), valid: FULL },
  { name: 'points that are not given are computed', year: 2025, reported: Array(11).fill(null), valid: FULL },
  { name: 'a wrong figure is replaced', year: 2024, reported: FULL.with(3, 20).with(10, 1), valid: FULL },
  {
    name: 'a reported fastest-lap point is kept',
    year: 2019,
    reported: FULL.with(9, 2),
    valid: FULL.with(9, 2),
  },
  {
    name: 'the fastest lap is taken from the laps',
    year: 2024,
    fastest: 3,
    reported: NONE,
    valid: FULL.with(2, 16),
  },
  {
    name: 'allowed points stand, whatever the laps say',
    year: 2024,
    fastest: 3,
    reported: FULL,
    valid: FULL,
  },
  {
    name: 'the fastest lap scores once',
    year: 2024,
    fastest: 3,
    reported: zerosAfter(26),
    valid: FULL.with(0, 26),
  },
  {
    name: 'the fastest lap scores only in the top ten',
    year: 2024,
    fastest: 11,
    reported: NONE,
    valid: FULL,
  },
  {
    name: 'the fastest lap scored nothing before 2019',
    year: 2018,
    fastest: 1,
    reported: FULL.with(0, 26),
    valid: FULL,
  },
  {
    name: 'the fastest lap scores nothing from 2025',
    year: 2025,
    fastest: 1,
    reported: FULL.with(0, 26),
    valid: FULL,
  },
  {
    name: 'a short race gave half points until 2021',
    year: 2021,
    reported: zerosAfter(12.5),
    valid: FULL.map((each) => each / 2),
  },
  {
    name: 'a quarter of a race has its scale',
    year: 2022,
    fastest: 2,
    reported: zerosAfter(6),
    valid: zerosAfter(6, 4, 3, 2, 1),
  },
  {
    name: 'half a race has its scale',
    year: 2023,
    reported: zerosAfter(13),
    valid: zerosAfter(13, 10, 8, 6, 5, 4, 3, 2, 1),
  },
  {
    name: 'three quarters of a race has its scale',
    year: 2024,
    reported: zerosAfter(20),
    valid: [20, 14, 12, 10, 8, 6, 4, 3, 2, 1, 0],
  },
  {
    name: 'the last race of 2014 counted double',
    year: 2014,
    reported: zerosAfter(50),
    valid: FULL.map((each) => each * 2),
  },
  {
    name: 'points from before 2010 stay as reported',
    year: 2009,
    reported: zerosAfter(10, 8),
    valid: zerosAfter(10, 8),
  },
  {
    name: 'a sprint of 2021 pays three',
    year: 2021,
    session: 'Sprint',
    reported: NONE,
    valid: zerosAfter(3, 2, 1),
  },
  {
    name: 'a sprint of 2022 pays eight',
    year: 2022,
    session: 'Sprint',
    reported: NONE,
    valid: zerosAfter(8, 7, 6, 5, 4, 3, 2, 1),
  },
  {
    name: 'a sprint has no fastest-lap point',
    year: 2023,
    session: 'Sprint',
    fastest: 1,
    reported: zerosAfter(9),
    valid: zerosAfter(8, 7, 6, 5, 4, 3, 2, 1),
  },
  {
    name: 'a disqualified car scores nothing',
    year: 2024,
    disqualified: 2,
    reported: FULL,
    valid: FULL.with(1, 0),
  },
].map((each, index) => ({ session: 'Race', ...each, session_key: 400 + index }));

const lake = sharedLake('points-cases', {
  'sessions.json': CASES.map(({ session_key, session, year }) => ({
    session_key,
    meeting_key: session_key,
    session_name: session,
    year,
  })),
  'results.json': CASES.flatMap(({ session_key, reported, disqualified }) =>
    reported.map((points, index) => ({
      session_key,
      driver_number: index + 1,
      position: index + 1,
      points,
      status: index + 1 === disqualified ? 'Disqualified' : 'Finished',
    })),
  ),
  'laps.json': CASES.filter(({ fastest }) => fastest).flatMap(({ session_key, fastest }) => [
    { session_key, driver_number: 5, lap_number: 1, lap_time: 90 },
    { session_key, driver_number: fastest, lap_number: 1, lap_time: 89 },
  ]),
});

describe('validated points', () => {
  it.each(CASES.map((each) => [each.name, each]))(
    '%s',
    async (_, { session, session_key, reported, valid }) => {
      const table = `${session.toLowerCase()}_results_silver`;
      expect(await lake.rows(table, 'points, validated_points', `session_key = ${session_key}`)).toEqual(
        reported.map((points, index) => [points, valid[index]]),
      );
    },
  );

  it('each correction is a warning', () => {
    expect(lake.failures('sprint_results_silver')).toEqual({ 'points equal validated_points': 3 + 8 + 8 });
  });
});
