import type { TableDefinition } from '../../../index.ts';

const compoundOn = (lap: string): string =>
  `max(CASE WHEN ${lap} BETWEEN first_lap AND last_lap THEN compound END)`;

/** One row for each stop of a car with stints: the tyres before and after it. */
export const tyreChanges: TableDefinition = {
  publish: false,
  sql: `
    WITH stops AS (
      SELECT session_key, driver_number, lap_number,
        lag(lap_number, 1, 0) OVER (PARTITION BY session_key, driver_number ORDER BY lap_number) AS previous_stop
      FROM staged_pit
    ),

    -- Some feeds begin the new stint on the stop's own lap, and not on the one after.
    aligned AS (
      SELECT stops.lap_number, tyres.*,
        CASE
          WHEN stops.previous_stop < stops.lap_number - 1
            AND bool_or(tyres.first_lap = stops.lap_number) OVER of_stop
            AND NOT bool_or(tyres.first_lap = stops.lap_number + 1) OVER of_stop
            THEN stops.lap_number - 1
          ELSE stops.lap_number
        END AS in_lap
      FROM stops
      JOIN tyre_ranges AS tyres ON tyres.session_key = stops.session_key AND tyres.driver_number = stops.driver_number
      WINDOW of_stop AS (PARTITION BY stops.session_key, stops.driver_number, stops.lap_number)
    )

    SELECT session_key, driver_number, lap_number,
      ${compoundOn('in_lap')} AS compound_old,
      ${compoundOn('in_lap + 1')} AS compound_new
    FROM aligned
    GROUP BY session_key, driver_number, lap_number`,
};
