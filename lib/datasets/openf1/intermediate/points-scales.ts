import { literals, type TableDefinition } from '../../../index.ts';

const FULL = [25, 18, 15, 12, 10, 8, 6, 4, 2, 1];
const HALF = FULL.map((points) => points / 2);
const DOUBLE = FULL.map((points) => points * 2);
const FROM_NOW_ON = 9999;

type Scale = readonly [
  sessionType: 'Race' | 'Sprint',
  years: readonly [first: number, last: number],
  occasion: 'usual' | 'shortened' | 'finale',
  points: readonly number[],
  fastestLap: number,
];

const SCALES: readonly Scale[] = [
  ['Race', [2010, 2018], 'usual', FULL, 0],
  ['Race', [2019, 2024], 'usual', FULL, 1],
  ['Race', [2025, FROM_NOW_ON], 'usual', FULL, 0],
  ['Race', [2014, 2014], 'finale', DOUBLE, 0],
  ['Race', [2010, 2018], 'shortened', HALF, 0],
  ['Race', [2019, 2021], 'shortened', HALF, 0.5],
  ['Race', [2022, FROM_NOW_ON], 'shortened', [6, 4, 3, 2, 1], 0],
  ['Race', [2022, FROM_NOW_ON], 'shortened', [13, 10, 8, 6, 5, 4, 3, 2, 1], 0],
  ['Race', [2022, 2024], 'shortened', [19, 14, 12, 10, 8, 6, 4, 3, 2, 1], 1],
  ['Race', [2025, FROM_NOW_ON], 'shortened', [19, 14, 12, 10, 8, 6, 4, 3, 2, 1], 0],
  ['Sprint', [2021, 2021], 'usual', [3, 2, 1], 0],
  ['Sprint', [2022, FROM_NOW_ON], 'usual', [8, 7, 6, 5, 4, 3, 2, 1], 0],
];

const rows = SCALES.flatMap(([sessionType, years, occasion, points, fastestLap], scale) =>
  points.map(
    (each, index) => `(${literals([scale, sessionType, ...years, occasion, index + 1, each, fastestLap])})`,
  ),
);

/** One row for each scoring position of each scale. */
export const pointsScales: TableDefinition = {
  publish: false,
  sql: `
    SELECT scale, session_type, first_year, last_year, occasion, position,
      CAST(points AS DOUBLE) AS points, CAST(fastest_lap AS DOUBLE) AS fastest_lap
    FROM (VALUES ${rows.join(', ')})
      AS scales (scale, session_type, first_year, last_year, occasion, position, points, fastest_lap)`,
};
