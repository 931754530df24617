import { boolean, int, type TableDefinition } from '../../../index.ts';
import { DRIVER } from '../columns.ts';

export const driverPace: TableDefinition = {
  layer: 'gold',
  description:
    'One row for each driver with a lap in fast_laps, under their last name and team in order of path and row.',
  key: ['driver_id'],
  mayShrink: true,
  columns: {
    ...DRIVER,
    lap_count: int('Their laps in fast_laps.'),
    total_laps: int('All their laps.'),
    all_fast_laps: boolean('Whether each of their laps in fast_laps is a Fast Lap.'),
    best_lap_millis: int('Their shortest lap.'),
  },
  sql: `
    WITH numbered AS (
      SELECT driver_id, driver_name, team_name, row_number() OVER (ORDER BY source_file, source_row) AS turn
      FROM laps
    ),
    drivers AS (
      SELECT driver_id, count(*) AS total_laps,
        max_by(driver_name, turn) FILTER (WHERE driver_name IS NOT NULL) AS driver_name,
        max_by(team_name, turn) FILTER (WHERE team_name IS NOT NULL) AS team_name
      FROM numbered
      GROUP BY driver_id
    ),
    quick AS (
      SELECT driver_id, count(*) AS lap_count, bool_and(category = 'Fast Lap') AS all_fast_laps,
        min(lap_time_millis) AS best_lap_millis
      FROM fast_laps
      GROUP BY driver_id
    )
    SELECT driver_id, driver_name, team_name, lap_count, total_laps, all_fast_laps, best_lap_millis
    FROM drivers
    JOIN quick USING (driver_id)`,
};
