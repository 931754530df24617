import type { CheckDefinition } from '../../../index.ts';
import { bySession, CARS } from './by-session.ts';

/** Until then a number went with the seat. */
const PERSONAL_NUMBERS_FROM = 2014;

export const DRIVER_CHECKS: readonly CheckDefinition[] = [
  {
    name: 'full_name agrees with first_name and last_name',
    sql: bySession(
      'SELECT session_key, driver_number, full_name, last_name FROM staged_drivers WHERE is_disputed',
      `${CARS}, min_by(full_name, driver_number) AS full_name, min_by(last_name, driver_number) AS last_name`,
    ),
  },
  {
    name: 'a car number has one driver in a season',
    sql: bySession(
      `SELECT * FROM (
        SELECT session_key, driver_number, driver_id,
          first_value(driver_id) OVER (PARTITION BY year, driver_number ORDER BY entries DESC, session_key) AS usual_id
        FROM (
          SELECT *, count(*) OVER (PARTITION BY year, driver_number, driver_id) AS entries
          FROM session_drivers_silver WHERE year >= ${PERSONAL_NUMBERS_FROM}
        ) AS counted
      ) AS holders WHERE driver_id <> usual_id`,
      `${CARS}, min_by(driver_id, driver_number) AS driver_id, min_by(usual_id, driver_number) AS usual_driver_id`,
    ),
  },
];
