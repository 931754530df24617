import type { TableDefinition } from '../../../index.ts';
import { sameCar } from '../columns.ts';

/** A lap beyond this is a stray row, with a warning of its own, and no sign that those before it are missing. */
const MOST_LAPS = 100;

/** One row for each lap number that some car completed in a race or a sprint, with the nearest such before and after it. */
export const fieldLaps: TableDefinition = {
  publish: false,
  sql: `
    SELECT session_key, lap_number,
      lag(lap_number, 1, 0) OVER in_turn AS previous_lap,
      lead(lap_number) OVER in_turn AS next_lap,
      CAST(min(min(lap_time_millis)) OVER (PARTITION BY session_key) AS BIGINT) AS fastest_millis,
      bool_or(coalesce(end_millis, session_end_millis) IS NULL) AS is_summed
    FROM lap_crossings
    WHERE crossing_millis IS NOT NULL AND lap_number <= ${MOST_LAPS}
      AND session_key IN (SELECT session_key FROM sessions_silver WHERE session_type IN ('Race', 'Sprint'))
    GROUP BY session_key, lap_number
    WINDOW in_turn AS (PARTITION BY session_key ORDER BY lap_number)`,
};

/**
 * One row for each car in a race or a sprint that has laps in the lake: how many of its laps the lake has, how many
 * it must have begun, and how many its result says that it finished.
 */
export const lapCoverage: TableDefinition = {
  publish: false,
  sql: `
    WITH races AS (SELECT session_key, max(lap_number) AS last_lap FROM field_laps GROUP BY session_key),

    captured AS (
      SELECT session_key, driver_number, count(*) AS laps, count(crossing_millis) AS crossings, max(lap_number) AS last_lap
      FROM lap_crossings
      WHERE lap_number <= ${MOST_LAPS}
      GROUP BY session_key, driver_number
    ),

    cars AS (
      SELECT races.session_key, entrants.driver_number, captured.last_lap,
        coalesce(captured.laps, 0) AS laps_in_lake,
        coalesce(captured.crossings, 0) AS crossings,
        coalesce(results.number_of_laps, races.last_lap - CASE
          WHEN results.standardized_status <> 'Finished' THEN NULL
          WHEN results.laps_behind IS NOT NULL OR lower(results.status) = 'lapped' THEN results.laps_behind
          WHEN results.position = 1 OR results.gap_millis IS NOT NULL THEN 0
        END, 0) AS laps_finished,
        -- A flat export may have the laps of the first few finishers only.
        coalesce(captured.laps IS NULL AND results.number_of_laps IS NULL AND results.position > max(
          CASE WHEN captured.laps IS NOT NULL THEN coalesce(results.position, 99) END
        ) OVER (PARTITION BY races.session_key), false) AS is_left_out
      FROM races
      JOIN entrants ON entrants.session_key = races.session_key
      LEFT JOIN captured ON ${sameCar('captured', 'entrants')}
      LEFT JOIN staged_session_result AS results ON ${sameCar('results', 'entrants')}
    )

    SELECT *, greatest(laps_finished, coalesce(last_lap, 0)) AS laps_begun FROM cars`,
};
