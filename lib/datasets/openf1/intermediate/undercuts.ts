import type { TableDefinition } from '../../../index.ts';

const STRIKING_DISTANCE_MILLIS = 3000;
const ANSWER_LAPS = 5;

/**
 * One row for each stop by a car whose position before it is known. `pressed` is whether it was
 * close behind a rival who stopped soon after; `came_out_ahead` is how that ended.
 */
export const undercuts: TableDefinition = {
  publish: false,
  sql: `
    WITH chases AS (
      SELECT stops.session_key, stops.driver_number, stops.lap_number, rival.driver_number AS rival_number,
        own.interval_to_ahead_millis, min(answer.lap_number) AS answer_lap
      FROM staged_pit AS stops
      JOIN laps_silver AS own
        ON own.session_key = stops.session_key AND own.driver_number = stops.driver_number
        AND own.lap_number = stops.lap_number - 1 AND own.position_at_lap IS NOT NULL
      LEFT JOIN laps_silver AS rival
        ON rival.session_key = own.session_key AND rival.lap_number = own.lap_number
        AND rival.position_at_lap = own.position_at_lap - 1
      LEFT JOIN staged_pit AS answer
        ON answer.session_key = stops.session_key AND answer.driver_number = rival.driver_number
        AND answer.lap_number BETWEEN stops.lap_number + 1 AND stops.lap_number + ${ANSWER_LAPS}
      GROUP BY 1, 2, 3, 4, 5
    )

    SELECT chases.session_key, chases.driver_number, chases.lap_number,
      chases.answer_lap IS NOT NULL AND chases.interval_to_ahead_millis <= ${STRIKING_DISTANCE_MILLIS} AS pressed,
      own.position_at_lap < rival.position_at_lap AS came_out_ahead
    FROM chases
    LEFT JOIN laps_silver AS own
      ON own.session_key = chases.session_key AND own.driver_number = chases.driver_number
      AND own.lap_number = chases.answer_lap + 1
    LEFT JOIN laps_silver AS rival
      ON rival.session_key = chases.session_key AND rival.driver_number = chases.rival_number
      AND rival.lap_number = chases.answer_lap + 1`,
};
