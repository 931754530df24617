import type { TableDefinition } from '../../../index.ts';
import { sameCar } from '../columns.ts';

/** What is known of a person, whichever car they drive. */
export const PERSON: readonly string[] = ['full_name', 'broadcast_name', 'name_acronym', 'nationality'];

/** A column's last known value, and the turn at which it was given. */
function lastKnown(column: string): string {
  const turn = `CASE WHEN ${column} IS NOT NULL THEN turn END`;
  return `max_by(${column}, ${turn}) AS ${column}, max(${turn}) AS ${column}_turn`;
}

/** One row for each person and car number in a season. `turn` orders a season's appearances. */
export const numberSeasons: TableDefinition = {
  publish: false,
  sql: `
    WITH appearances AS (
      SELECT drivers.*, entrants.name_key, entrants.first_word, results.session_key AS race_key, results.classified_position AS position,
        row_number() OVER (
          PARTITION BY drivers.year
          ORDER BY sessions.round_number, sessions.date_start, drivers.session_key, drivers.driver_number
        ) AS turn
      FROM session_drivers_silver AS drivers
      JOIN sessions_silver AS sessions ON sessions.session_key = drivers.session_key
      JOIN entrants ON ${sameCar('entrants', 'drivers')}
      LEFT JOIN scored_results AS results
        ON ${sameCar('results', 'drivers')} AND results.session_type = 'Race'
    ),

    latest AS (SELECT *, max(turn) OVER (PARTITION BY year, driver_number, driver_id) AS last_turn FROM appearances)

    SELECT year, driver_number, driver_id, last_turn, ${PERSON.map(lastKnown).join(', ')},
      max(CASE WHEN turn = last_turn THEN team_name END) AS team_name,
      max(CASE WHEN turn = last_turn THEN team_colour END) AS team_colour,
      min(name_key) AS name_key, min(first_word) AS first_word,
      count(race_key) AS races,
      count(CASE WHEN position = 1 THEN 1 END) AS wins,
      count(CASE WHEN position <= 3 THEN 1 END) AS podiums
    FROM latest
    GROUP BY year, driver_number, driver_id, last_turn`,
};
