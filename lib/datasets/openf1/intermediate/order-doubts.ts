import type { TableDefinition } from '../../../index.ts';
import { sameCar } from '../columns.ts';

/**
 * One row for each lap whose running order is in doubt because laps are missing. Only the cars that
 * crossed the line before `certain_until_millis` have a known position.
 */
export const orderDoubts: TableDefinition = {
  publish: false,
  sql: `
    -- A car whose lap is missing cannot have come round sooner than at the race's fastest pace.
    WITH incomplete AS (
      SELECT cars.session_key, field.lap_number,
        own.crossing_millis IS NULL AND field.lap_number <= greatest(cars.laps_finished, cars.laps_begun - 1) AS is_missing,
        coalesce(
          CASE WHEN field.next_lap = field.lap_number + 1 THEN lead(own.start_millis) OVER in_turn END,
          max(own.crossing_millis - field.lap_number * field.fastest_millis) OVER in_turn
            + field.lap_number * field.fastest_millis,
          0
        ) AS earliest_millis
      FROM lap_coverage AS cars
      JOIN field_laps AS field ON field.session_key = cars.session_key AND field.lap_number <= cars.laps_begun
      LEFT JOIN lap_crossings AS own ON ${sameCar('own', 'cars')} AND own.lap_number = field.lap_number
      WHERE (cars.laps_in_lake < cars.laps_begun OR cars.crossings < cars.laps_finished) AND NOT cars.is_left_out
      WINDOW in_turn AS (PARTITION BY cars.session_key, cars.driver_number ORDER BY field.lap_number)
    ),

    -- Where no car has a lap, nothing confirms the times of the lap before, and no sum of times gets past it.
    broken AS (
      SELECT session_key, lap_number,
        next_lap > lap_number + 1 OR is_summed AND bool_or(lap_number > previous_lap + 1 AND lap_number > 2) OVER (
          PARTITION BY session_key ORDER BY lap_number
        ) AS is_unknown
      FROM field_laps
    )

    SELECT session_key, lap_number, min(earliest_millis) AS certain_until_millis
    FROM (
      SELECT session_key, lap_number, earliest_millis FROM incomplete WHERE is_missing
      UNION ALL SELECT session_key, lap_number, 0 FROM broken WHERE is_unknown
    ) AS doubts
    GROUP BY session_key, lap_number`,
};
