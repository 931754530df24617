import { int, string, type TableDefinition, warning } from '../../../index.ts';
import { oneCarInAPosition } from '../checks/results.ts';
import { CAR_IN_SESSION } from '../columns.ts';

const outside = (column: string): string => `${column} NOT BETWEEN 60000 AND 120000`;

export const qualifyingResultsSilver: TableDefinition = {
  layer: 'silver',
  description: 'One row for each car in the qualifying for a Grand Prix.',
  key: ['session_key', 'driver_number'],
  partitionBy: ['year', 'grand_prix_name'],
  columns: {
    ...CAR_IN_SESSION,
    position: int('NULL if not classified.'),
    q1_time_millis: int('Best lap in Q1.'),
    q2_time_millis: int('Best lap in Q2.'),
    q3_time_millis: int('Best lap in Q3.'),
    fastest_qualifying_time_millis: int('The least of the three.'),
    gap_to_pole_millis: int(
      "The time in the driver's last timed segment, less the pole lap. Negative if the track slowed.",
    ),
    qualifying_status: string('The last segment with a time: Q1, Q2 or Q3. Else DNQ.'),
  },
  checks: [
    warning('position is within the field', 'position > count(*) OVER (PARTITION BY session_key)'),
    warning(
      'times are 60-120 s',
      ['q1_time_millis', 'q2_time_millis', 'q3_time_millis'].map(outside).join(' OR '),
    ),
    warning('time is within 10 s of pole', 'abs(gap_to_pole_millis) > 10000'),
    oneCarInAPosition('SELECT session_key, driver_number, position FROM qualifying_results_silver'),
  ],
  sql: `
    WITH timed AS (
      SELECT sessions.year, sessions.grand_prix_name, results.session_key, results.driver_number, results.position,
        results.q1_millis, results.q2_millis, results.q3_millis,
        coalesce(results.q3_millis, results.q2_millis, results.q1_millis) AS last_millis
      FROM staged_session_result AS results
      JOIN sessions_silver AS sessions ON sessions.session_key = results.session_key
      WHERE sessions.session_type = 'Qualifying'
    )

    SELECT year, grand_prix_name, session_key, driver_number, position,
      q1_millis AS q1_time_millis,
      q2_millis AS q2_time_millis,
      q3_millis AS q3_time_millis,
      least(coalesce(q1_millis, last_millis), coalesce(q2_millis, last_millis), last_millis)
        AS fastest_qualifying_time_millis,
      last_millis - min(CASE WHEN position = 1 THEN last_millis END) OVER (PARTITION BY session_key)
        AS gap_to_pole_millis,
      CASE
        WHEN q3_millis IS NOT NULL THEN 'Q3'
        WHEN q2_millis IS NOT NULL THEN 'Q2'
        WHEN q1_millis IS NOT NULL THEN 'Q1'
        ELSE 'DNQ'
      END AS qualifying_status
    FROM timed`,
};
