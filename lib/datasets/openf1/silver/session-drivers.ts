import { literals, string, type TableDefinition, warning } from '../../../index.ts';
import { DRIVER_CHECKS } from '../checks/drivers.ts';
import { CAR_IN_SESSION, driver_id } from '../columns.ts';
import { TEAM_NAMES } from '../vocabulary/teams.ts';

export const sessionDriversSilver: TableDefinition = {
  layer: 'silver',
  description: 'One row for each car in a session: who drove it, and for which team.',
  key: ['session_key', 'driver_number'],
  partitionBy: ['year', 'grand_prix_name'],
  columns: {
    ...CAR_IN_SESSION,
    driver_id,
    full_name: string('As reported, else from the nearest session of the season with this number.'),
    broadcast_name: string('As shown on television.'),
    name_acronym: string('As reported for this person in the season.'),
    nationality: string('As reported: a word or a country code.'),
    team_name: string('Without sponsors and engine. If missing, from the nearest session with this number.'),
    team_colour: string('Six hexadecimal digits.'),
  },
  checks: [
    warning('acronym is three capitals', "NOT regexp_like(name_acronym, '^[A-Z]{3}$')"),
    warning('driver has a name', 'full_name IS NULL'),
    warning('team is known', `team_name IS NULL OR team_name NOT IN (${literals(TEAM_NAMES)})`),
    ...DRIVER_CHECKS,
  ],
  sql: `
    -- A row without an acronym takes the one that the season gives to the same name.
    WITH coded AS (
      SELECT *,
        coalesce(name_acronym, CASE WHEN name_key IS NOT NULL THEN coalesce(
          min(name_acronym) OVER (PARTITION BY year, name_key),
          min(name_acronym) OVER (PARTITION BY year, driver_number, surname)
        ) END) AS acronym,
        substr(min(surname) OVER (PARTITION BY year, name_key), 1, 3) AS initials
      FROM entrants
    ),

    -- Three letters can fit two people. That shows when both are in one session, or by their surnames.
    shared_codes AS (
      SELECT year, coalesce(acronym, initials) AS code
      FROM coded
      GROUP BY 1, 2
      HAVING count(*) > count(DISTINCT session_key) OR (count(DISTINCT surname) > 1 AND count(DISTINCT driver_number) > 1)
    )

    SELECT coded.year, grand_prix_name, session_key, driver_number, full_name, broadcast_name, nationality,
      team_name, team_colour, acronym AS name_acronym,
      coalesce(
        acronym,
        CASE WHEN shared_codes.code IS NULL THEN initials ELSE name_key END,
        'CAR_' || CAST(driver_number AS VARCHAR)
      ) AS driver_id
    FROM coded
    LEFT JOIN shared_codes ON shared_codes.year = coded.year AND shared_codes.code = coded.initials`,
};
