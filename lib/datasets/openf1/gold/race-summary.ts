import { double, int, medians, string, type TableDefinition } from '../../../index.ts';
import { CAR_IN_SESSION, driver_id, round_number } from '../columns.ts';

export const raceSummary: TableDefinition = {
  layer: 'gold',
  description: 'One row for each driver in a Grand Prix.',
  key: ['session_key', 'driver_number'],
  partitionBy: ['year'],
  columns: {
    ...CAR_IN_SESSION,
    round_number,
    driver_id,
    driver_name: string('As on the day.'),
    team_name: string('As on the day.'),
    grid_position: int('NULL without a grid.'),
    finish_position: int('NULL if not classified.'),
    race_points: double('Validated points from this Grand Prix.'),
    positions_gained: int('Grid position less finishing position.'),
    season_points_total: double('Scored up to and including this round, sprints too.'),
    median_green_lap_millis: int('The median of the laps whose track_status is GREEN.'),
    pit_stops: int('Visits to the pit lane. NULL if the race has no pit data.'),
  },
  sql: `
    WITH pace AS (${medians('lap_time_millis', 'laps_silver', 'session_key, driver_number', "track_status = 'GREEN'")}),

    stops AS (
      SELECT session_key, driver_number, count(*) AS stops FROM pitstops_silver GROUP BY session_key, driver_number
    )

    SELECT results.year, results.grand_prix_name, results.session_key, results.driver_number,
      finishes.round_number, finishes.driver_id, finishes.team_name,
      finishes.full_name AS driver_name,
      results.grid_position,
      finishes.race_position AS finish_position,
      results.validated_points AS race_points,
      results.positions_gained,
      tracker.season_points_total,
      round(pace.median) AS median_green_lap_millis,
      CASE WHEN results.session_key IN (SELECT session_key FROM stops) THEN coalesce(stops.stops, 0) END AS pit_stops
    FROM race_results_silver AS results
    JOIN finishes ON finishes.session_key = results.session_key AND finishes.driver_number = results.driver_number
    JOIN championship_tracker AS tracker
      ON tracker.year = finishes.year AND tracker.round_number = finishes.round_number
      AND tracker.driver_id = finishes.driver_id
    LEFT JOIN pace ON pace.session_key = results.session_key AND pace.driver_number = results.driver_number
    LEFT JOIN stops ON stops.session_key = results.session_key AND stops.driver_number = results.driver_number`,
};
