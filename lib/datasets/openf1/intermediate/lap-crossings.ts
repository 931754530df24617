import type { TableDefinition } from '../../../index.ts';
import { epochMillis, medians } from '../../../index.ts';

/**
 * One row for each lap, with `crossing_millis`: when it ended, on a scale that a session's cars
 * share. That is the clock where there is one, and cumulative lap time elsewhere. `unexplained_millis`
 * is how much longer the lap took by the clock than by its reported time.
 */
export const lapCrossings: TableDefinition = {
  publish: false,
  sql: `
    -- When FastF1's timing of a session began.
    WITH timings AS (
      SELECT session_key, min(${epochMillis('date_start')} - session_start_millis) AS zero_millis
      FROM staged_laps
      WHERE session_start_millis IS NOT NULL
      GROUP BY session_key
    ),

    started AS (
      SELECT session_key, driver_number, lap_number, date_start, lap_time, lap_time_millis, compound, track_status,
        position, deleted, session_end_millis, zero_millis, ${epochMillis('date_start')} AS start_millis,
        CASE WHEN lead(lap_number) OVER in_turn = lap_number + 1 THEN ${epochMillis('lead(date_start) OVER in_turn')} END
          AS next_start_millis
      FROM staged_laps
      LEFT JOIN timings USING (session_key)
      WINDOW in_turn AS (PARTITION BY session_key, driver_number ORDER BY lap_number)
    ),

    clocked AS (
      SELECT *,
        coalesce(zero_millis + session_end_millis, next_start_millis, start_millis + lap_time_millis) AS end_millis,
        coalesce(zero_millis + session_end_millis, next_start_millis) - start_millis - lap_time_millis AS unexplained_millis
      FROM started
    ),

    -- Only sessions in which the clock misses a timed lap need the sums below.
    unclocked AS (
      SELECT * FROM clocked
      WHERE session_key IN (SELECT session_key FROM clocked WHERE end_millis IS NULL AND lap_time_millis IS NOT NULL)
    ),

    typical AS (
      SELECT session_key, lap_number, CAST(floor(median) AS BIGINT) AS lap_millis,
        sum(CAST(floor(median) AS BIGINT)) OVER (PARTITION BY session_key ORDER BY lap_number) AS total_millis
      FROM (${medians('lap_time_millis', 'unclocked', 'session_key, lap_number')}) AS field
    ),

    -- Cumulative lap time, in which a missing or untimed lap counts as the field's median for it.
    summed AS (
      SELECT laps.session_key, laps.driver_number, laps.lap_number, laps.end_millis,
        typical.total_millis + sum(coalesce(laps.lap_time_millis - typical.lap_millis, 0)) OVER (
          PARTITION BY laps.session_key, laps.driver_number ORDER BY laps.lap_number
        ) AS elapsed_millis
      FROM unclocked AS laps
      JOIN typical ON typical.session_key = laps.session_key AND typical.lap_number = laps.lap_number
    ),

    -- The sum carries on from the car's last clocked lap, else from the start of the race.
    estimated AS (
      SELECT session_key, driver_number, lap_number,
        elapsed_millis + coalesce(
          max_by(end_millis - elapsed_millis, CASE WHEN end_millis IS NOT NULL THEN lap_number END) OVER (
            PARTITION BY session_key, driver_number ORDER BY lap_number
          ),
          min(end_millis - elapsed_millis) OVER (PARTITION BY session_key),
          0
        ) AS crossing_millis
      FROM summed
    )

    SELECT laps.*,
      coalesce(
        laps.end_millis, laps.session_end_millis, CASE WHEN laps.lap_time_millis IS NOT NULL THEN estimated.crossing_millis END
      ) AS crossing_millis
    FROM clocked AS laps
    LEFT JOIN estimated
      ON estimated.session_key = laps.session_key AND estimated.driver_number = laps.driver_number
      AND estimated.lap_number = laps.lap_number`,
};
