import type { TableDefinition } from '../../../index.ts';

/** One row for each result that counts for a championship, credited to the person and team of that day. */
export const finishes: TableDefinition = {
  publish: false,
  sql: `
    SELECT results.year, results.round_number, results.session_key, results.session_type, results.driver_number,
      drivers.driver_id, drivers.full_name, drivers.team_name,
      results.validated_points AS points,
      CASE WHEN results.session_type = 'Race' THEN results.classified_position END AS race_position,
      row_number() OVER (
        PARTITION BY results.year
        ORDER BY results.round_number, results.session_type DESC, results.session_key, results.driver_number
      ) AS turn
    FROM scored_results AS results
    JOIN session_drivers_silver AS drivers
      ON drivers.session_key = results.session_key AND drivers.driver_number = results.driver_number`,
};
