import { int, string, type TableDefinition } from '../../../index.ts';
import { driver_id, driver_number } from '../columns.ts';
import { PERSON } from '../intermediate/number-seasons.ts';

/** Orders a season's turns after those of all earlier seasons. */
const overSeasons = (turn: string): string => `CAST(year AS BIGINT) * 1000000 + ${turn}`;

export const driversSilver: TableDefinition = {
  layer: 'silver',
  description:
    "One row for each car number: its latest holder, with that person's career over the whole lake.",
  key: ['driver_number'],
  columns: {
    driver_number,
    driver_id,
    broadcast_name: string('As last shown on television.'),
    full_name: string('As last reported.'),
    team_name: string('The team when the number was last used.'),
    nationality: string('As last reported: a word or a country code.'),
    team_colour: string("That team's colour, as six hexadecimal digits."),
    name_acronym: string('As last reported.'),
    total_races: int('Grands Prix in whose results the person appears, under any number.'),
    wins: int('Grand Prix wins.'),
    podiums: int('Grand Prix finishes in the first three.'),
  },
  sql: `
    WITH people AS (
      SELECT driver_id, ${PERSON.map(
        (column) => `max_by(${column}, ${overSeasons(`${column}_turn`)}) AS ${column}`,
      ).join(', ')},
        sum(races) AS total_races, sum(wins) AS wins, sum(podiums) AS podiums
      FROM number_seasons
      GROUP BY driver_id
    ),

    holders AS (
      SELECT *, row_number() OVER (PARTITION BY driver_number ORDER BY year DESC, last_turn DESC) AS recency
      FROM number_seasons
    )

    SELECT holders.driver_number, holders.team_name, holders.team_colour, people.*
    FROM holders
    JOIN people ON people.driver_id = holders.driver_id
    WHERE holders.recency = 1`,
};
