import type { TableDefinition } from '../../../index.ts';
import { millisBetween } from '../../../index.ts';

/** For each car that lacks `column`, the nearest session of the season in which its number has it. */
const nearest = (column: string, agreeing = 'true'): string => `
  SELECT * FROM (
    SELECT donor.*, car.session_key AS for_session,
      row_number() OVER (
        PARTITION BY car.session_key, car.driver_number
        ORDER BY abs(${millisBetween('car.date_start', 'donor.date_start')}), abs(car.session_key - donor.session_key),
          donor.session_key
      ) AS nearness
    FROM cars AS car
    JOIN cars AS donor ON donor.year = car.year AND donor.driver_number = car.driver_number
    WHERE car.${column} IS NULL AND donor.${column} IS NOT NULL AND ${agreeing}
  ) AS donors
  WHERE nearness = 1`;

/** One row for each car that any source puts in a session, with a missing name or team filled in. */
export const entrants: TableDefinition = {
  publish: false,
  sql: `
    WITH seen AS (
      SELECT session_key, driver_number FROM staged_drivers
      UNION SELECT session_key, driver_number FROM staged_session_result
      UNION SELECT session_key, driver_number FROM staged_laps
      UNION SELECT session_key, driver_number FROM staged_pit
    ),

    cars AS (
      SELECT sessions.year, sessions.grand_prix_name, sessions.date_start, seen.session_key, seen.driver_number,
        drivers.full_name, drivers.name_key, drivers.surname, drivers.name_acronym, drivers.broadcast_name,
        drivers.nationality, drivers.team_name, drivers.team_colour
      FROM seen
      JOIN sessions_silver AS sessions ON sessions.session_key = seen.session_key
      LEFT JOIN staged_drivers AS drivers
        ON drivers.session_key = seen.session_key AND drivers.driver_number = seen.driver_number
    ),

    names AS (${nearest('full_name', 'coalesce(car.name_acronym = donor.name_acronym, true)')}),

    teams AS (${nearest('team_name')})

    SELECT cars.year, cars.grand_prix_name, cars.session_key, cars.driver_number,
      coalesce(cars.full_name, names.full_name) AS full_name,
      coalesce(cars.name_key, names.name_key) AS name_key,
      coalesce(cars.surname, names.surname) AS surname,
      coalesce(cars.name_acronym, names.name_acronym) AS name_acronym,
      coalesce(cars.broadcast_name, names.broadcast_name) AS broadcast_name,
      coalesce(cars.nationality, names.nationality) AS nationality,
      coalesce(cars.team_name, teams.team_name) AS team_name,
      coalesce(cars.team_colour, teams.team_colour) AS team_colour
    FROM cars
    LEFT JOIN names ON names.for_session = cars.session_key AND names.driver_number = cars.driver_number
    LEFT JOIN teams ON teams.for_session = cars.session_key AND teams.driver_number = cars.driver_number`,
};
