import { int, string, type TableDefinition } from '../../../index.ts';
import { driver_id, driver_number } from '../columns.ts';
import { PERSON } from '../intermediate/number-seasons.ts';

/** A season's turns come after those of all earlier seasons. */
const latest = (column: string): string =>
  `max_by(career.${column}, CAST(career.year AS BIGINT) * 1000000 + career.${column}_turn) AS ${column}`;

/** Whether the first word of one name begins a word of the other: Alex Albon is Alexander Albon, but Mick is not Michael. */
const namedAs = (one: string, other: string): string =>
  `strpos('_' || ${other}.name_key, '_' || ${one}.first_word) > 0`;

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
    WITH holders AS (
      SELECT *, row_number() OVER (PARTITION BY driver_number ORDER BY year DESC, last_turn DESC) AS recency
      FROM number_seasons
    )

    SELECT holder.driver_number, holder.driver_id, holder.team_name, holder.team_colour,
      ${PERSON.map(latest).join(', ')},
      sum(career.races) AS total_races, sum(career.wins) AS wins, sum(career.podiums) AS podiums
    FROM holders AS holder
    JOIN number_seasons AS career ON career.driver_id = holder.driver_id
    -- In another season the same three letters can be another person's, as with Vergne and Verstappen.
    WHERE holder.recency = 1 AND (
      career.year = holder.year OR coalesce(${namedAs('career', 'holder')} OR ${namedAs('holder', 'career')}, true)
    )
    GROUP BY holder.driver_number, holder.driver_id, holder.team_name, holder.team_colour`,
};
