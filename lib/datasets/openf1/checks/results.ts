import { type CheckDefinition, listed, literal } from '../../../index.ts';
import { bySession, CARS } from './by-session.ts';

export const sessionsHaveResults: CheckDefinition = {
  name: 'a session that has been run has results',
  sql: 'SELECT year, grand_prix_name, session_type FROM missing_results',
};

export const filesAgree: CheckDefinition = {
  name: 'files that landed together agree on a result',
  sql: bySession(
    'SELECT * FROM staged_session_result WHERE rival_file IS NOT NULL',
    `${CARS}, min(faults._path) AS used, min(rival_file) AS passed_over`,
  ),
};

/** `results` has the session_key, driver_number and position of each car. */
export const oneCarInAPosition = (results: string): CheckDefinition => ({
  name: 'a position is given to one car',
  sql: bySession(
    `SELECT * FROM (
      SELECT *, count(position) OVER (PARTITION BY session_key, position) AS claims FROM (${results}) AS results
    ) AS places WHERE claims > 1`,
    `${listed('position')} AS positions, ${CARS}`,
  ),
});

export function resultChecks(sessionType: 'Race' | 'Sprint'): CheckDefinition[] {
  const own = `session_type = ${literal(sessionType)}`;
  return [
    oneCarInAPosition(
      `SELECT session_key, driver_number, claimed_position AS position FROM classifications WHERE ${own}`,
    ),
    {
      name: 'every car has a result, and every place a car',
      sql: `
        SELECT year, grand_prix_name, cars_without_result, empty_places,
          greatest(cars_without_result, empty_places) AS failing_rows
        FROM partial_results WHERE ${own}`,
    },
    {
      name: 'a total time is long enough for the distance',
      sql: bySession(
        `SELECT session_key, driver_number FROM classifications WHERE has_impossible_time AND ${own}`,
        CARS,
      ),
    },
  ];
}
