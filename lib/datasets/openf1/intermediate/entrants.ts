import { millisBetween, type TableDefinition } from '../../../index.ts';
import { sameCar } from '../columns.ts';

const PERSON = ['full_name', 'name_key', 'surname', 'first_word', 'broadcast_name', 'nationality'];

/** For each car that is in want of something, the nearest session of the season in which its number has it. */
const nearest = (wanted: string): string => `
  SELECT * FROM (
    SELECT donor.*, car.session_key AS for_session,
      row_number() OVER (
        PARTITION BY car.session_key, car.driver_number
        ORDER BY abs(${millisBetween('car.date_start', 'donor.date_start')}), abs(car.session_key - donor.session_key),
          donor.session_key
      ) AS nearness
    FROM cars AS car
    JOIN cars AS donor ON donor.year = car.year AND donor.driver_number = car.driver_number
    WHERE ${wanted}
  ) AS donors
  WHERE nearness = 1`;

const reported = (column: string): string => `coalesce(drivers.${column}, results.${column}) AS ${column}`;

const filledIn = (column: string): string =>
  `coalesce(CASE WHEN cars.is_disputed THEN names.${column} END, cars.${column}, names.${column}) AS ${column}`;

/** One row for each car that any source puts in a session, with a missing or disputed name, or a missing team, filled in. */
export const entrants: TableDefinition = {
  publish: false,
  sql: `
    WITH lapped AS (
      SELECT session_key, driver_number, min(name_acronym) AS name_acronym, min(team_name) AS team_name
      FROM staged_laps
      GROUP BY session_key, driver_number
    ),

    seen AS (
      SELECT session_key, driver_number FROM staged_drivers
      UNION SELECT session_key, driver_number FROM staged_session_result
      UNION SELECT session_key, driver_number FROM lapped
      UNION SELECT session_key, driver_number FROM staged_pit
    ),

    cars AS (
      SELECT sessions.year, sessions.grand_prix_name, sessions.date_start, seen.session_key, seen.driver_number,
        ${[...PERSON, 'team_colour'].map(reported).join(', ')},
        coalesce(drivers.name_acronym, results.name_acronym, lapped.name_acronym) AS name_acronym,
        coalesce(drivers.team_name, results.team_name, lapped.team_name) AS team_name,
        coalesce(drivers.is_disputed, false) AS is_disputed
      FROM seen
      JOIN sessions_silver AS sessions ON sessions.session_key = seen.session_key
      LEFT JOIN staged_drivers AS drivers ON ${sameCar('drivers', 'seen')}
      LEFT JOIN staged_session_result AS results ON ${sameCar('results', 'seen')}
      LEFT JOIN lapped ON ${sameCar('lapped', 'seen')}
    ),

    names AS (${nearest(`donor.full_name IS NOT NULL AND NOT donor.is_disputed
      AND (car.is_disputed OR car.full_name IS NULL) AND (car.is_disputed OR coalesce(car.name_acronym = donor.name_acronym, true))`)}),

    teams AS (${nearest('car.team_name IS NULL AND donor.team_name IS NOT NULL')})

    SELECT cars.year, cars.grand_prix_name, cars.session_key, cars.driver_number,
      ${[...PERSON, 'name_acronym'].map(filledIn).join(', ')},
      coalesce(cars.team_name, teams.team_name) AS team_name,
      coalesce(cars.team_colour, teams.team_colour) AS team_colour
    FROM cars
    LEFT JOIN names ON names.for_session = cars.session_key AND names.driver_number = cars.driver_number
    LEFT JOIN teams ON teams.for_session = cars.session_key AND teams.driver_number = cars.driver_number`,
};
