import type { TableDefinition } from '../../../index.ts';
import { sameCar } from '../columns.ts';

/** One row for each session that should have results by now, and has none. */
export const missingResults: TableDefinition = {
  publish: false,
  sql: `
    WITH decided AS (
      SELECT year, round_number, date_start, session_type
      FROM sessions_silver
      WHERE session_key IN (SELECT session_key FROM staged_session_result)
    ),

    -- A lake with no results of a kind in a season shows nothing that could mislead.
    progress AS (
      SELECT year, session_type = 'Qualifying' AS is_qualifying, max(round_number) AS last_round, max(date_start) AS last_start
      FROM decided
      GROUP BY 1, 2
    )

    SELECT sessions.year, sessions.grand_prix_name, sessions.session_type
    FROM sessions_silver AS sessions
    JOIN progress ON progress.year = sessions.year AND progress.is_qualifying = (sessions.session_type = 'Qualifying')
    WHERE sessions.session_type <> 'Sprint Qualifying'
      AND sessions.session_key NOT IN (SELECT session_key FROM staged_session_result)
      AND (sessions.round_number < progress.last_round OR sessions.date_start < progress.last_start
        OR sessions.session_key IN (SELECT session_key FROM entrants))

    UNION ALL
    SELECT weekends.year, weekends.grand_prix_name, 'Race'
    FROM weekends
    JOIN progress ON progress.year = weekends.year AND NOT progress.is_qualifying
    WHERE weekends.race_session_key IS NULL AND weekends.round_number < progress.last_round

    UNION ALL
    SELECT meetings.year, meetings.name_slug, 'Race'
    FROM staged_meetings AS meetings
    JOIN progress ON progress.year = meetings.year AND NOT progress.is_qualifying
    WHERE meetings.is_round AND meetings.date_start < progress.last_start AND NOT EXISTS (
      SELECT 1 FROM sessions_silver AS sessions
      WHERE sessions.year = meetings.year AND coalesce(sessions.meeting_key, meetings.meeting_key) = meetings.meeting_key
    )`,
};

/** One row for each race or sprint that has results, but not all of them. */
export const partialResults: TableDefinition = {
  publish: false,
  sql: `
    SELECT * FROM (
      SELECT entrants.year, entrants.grand_prix_name, max(results.session_type) AS session_type,
        count(*) - count(results.driver_number) AS cars_without_result,
        coalesce(max(results.position), 0) - count(DISTINCT results.position) AS empty_places,
        coalesce(max(results.position), 0) AS last_place
      FROM entrants
      LEFT JOIN classifications AS results ON ${sameCar('results', 'entrants')}
      GROUP BY entrants.year, entrants.grand_prix_name, entrants.session_key
    ) AS races
    WHERE session_type IS NOT NULL AND (cars_without_result > 0 OR empty_places > 0)`,
};
