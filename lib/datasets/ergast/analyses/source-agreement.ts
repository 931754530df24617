import type { AnalysisDefinition } from '../../../index.ts';

const ERGAST = 'race_id, driver_id, number, position, points';
const OPENF1 = 'session_key, driver_number, position, points, validated_points';

export const sourceAgreement: AnalysisDefinition = {
  description: 'Where openf1 and ergast disagree on a position or points, in races that both have',
  parameters: { year: { type: 'integer', description: 'the season (default: all)' } },
  sql: `
    WITH ergast AS (
      SELECT 'Race' AS session_type, ${ERGAST} FROM f1_processed.results
      UNION ALL SELECT 'Sprint', ${ERGAST} FROM f1_processed.sprint_results
    ),

    openf1 AS (
      SELECT ${OPENF1} FROM f1_silver_db.race_results_silver
      UNION ALL SELECT ${OPENF1} FROM f1_silver_db.sprint_results_silver
    ),

    -- By date, since openf1 numbers only the rounds that the lake has. A sprint is a day or so before its race.
    shared AS (
      SELECT races.race_id, races.race_year, races.round, races.name, sessions.session_key, sessions.session_type
      FROM f1_processed.races AS races
      JOIN f1_silver_db.sessions_silver AS sessions
        ON sessions.year = races.race_year AND abs(date_diff('hour', sessions.date_start, races.race_timestamp)) <= 72
      WHERE races.race_year = coalesce(:year, races.race_year)
        AND sessions.session_key IN (SELECT session_key FROM openf1)
        AND EXISTS (SELECT 1 FROM ergast WHERE ergast.race_id = races.race_id AND ergast.session_type = sessions.session_type)
    ),

    cars AS (
      SELECT session_key, race_id, number FROM ergast JOIN shared USING (race_id, session_type)
      UNION
      SELECT session_key, race_id, driver_number FROM openf1 JOIN shared USING (session_key)
    )

    SELECT shared.race_year, shared.round, shared.name AS race_name, shared.session_type, cars.number AS driver_number,
      drivers.name AS driver_name, openf1.position AS openf1_position, ergast.position AS ergast_position,
      openf1.points AS openf1_points, ergast.points AS ergast_points, openf1.validated_points AS openf1_validated_points
    FROM cars
    JOIN shared ON shared.session_key = cars.session_key AND shared.race_id = cars.race_id
    LEFT JOIN openf1 ON openf1.session_key = cars.session_key AND openf1.driver_number = cars.number
    LEFT JOIN ergast
      ON ergast.race_id = cars.race_id AND ergast.session_type = shared.session_type AND ergast.number = cars.number
    LEFT JOIN f1_processed.drivers AS drivers ON drivers.driver_id = ergast.driver_id
    WHERE openf1.position IS DISTINCT FROM ergast.position OR coalesce(openf1.points, 0) <> coalesce(ergast.points, 0)
    ORDER BY shared.race_year, shared.round, shared.session_type DESC, cars.number`,
};
