import type { TableDefinition } from '../../../index.ts';

/** One row for each round, with its Grand Prix and the qualifying for it. */
export const weekends: TableDefinition = {
  publish: false,
  sql: `
    WITH rounds AS (
      SELECT year, round_number, min(grand_prix_name) AS grand_prix_name,
        max(CASE WHEN session_type = 'Race' THEN session_key END) AS race_session_key,
        max(CASE WHEN session_type = 'Qualifying' THEN session_key END) AS qualifying_session_key
      FROM sessions_silver
      GROUP BY year, round_number
    )

    SELECT rounds.*, CAST(race.date_start AS DATE) AS race_date
    FROM rounds
    LEFT JOIN sessions_silver AS race ON race.session_key = rounds.race_session_key`,
};
