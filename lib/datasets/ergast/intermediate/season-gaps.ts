import { literal, type TableDefinition } from '../../../index.ts';

/** For a calendar that does not date its sprints: every season since then has had one by mid-season. */
const SPRINTS = { from: 2021, withinRaces: 12 };

/** A SELECT of the paged replies of a kind that promise more rows than the lake has. `rows` has a race_id for each. */
export const shortReplies = (kind: string, rows = kind): string => `
  SELECT totals.race_year, totals.round, totals.kind, count(present.race_id) AS rows_in_lake, totals.total
  FROM staged_reply_totals AS totals
  LEFT JOIN staged_races AS races ON races.race_year = totals.race_year AND races.round = coalesce(totals.round, races.round)
  LEFT JOIN ${rows} AS present ON present.race_id = races.race_id
  WHERE totals.kind = ${literal(kind)}
  GROUP BY totals.race_year, totals.round, totals.kind, totals.total
  HAVING count(present.race_id) < totals.total`;

/** One row for each known race of a season that has results, with how much of it is in the lake. */
export const raceProgress: TableDefinition = {
  publish: false,
  sql: `
    WITH classified AS (
      SELECT race_year, race_id, max(position_order) - count(*) AS empty_places FROM results GROUP BY race_year, race_id
    ),

    entries AS (
      SELECT races.race_year, races.race_id, round, race_name, race_date, is_listed, empty_places,
        classified.race_id IS NOT NULL AS has_results,
        sprint_date IS NOT NULL AS has_sprint,
        races.race_id IN (SELECT race_id FROM sprint_results) AS has_sprint_results,
        races.race_id IN (
          SELECT race_id FROM qualifying UNION SELECT race_id FROM pit_stops UNION SELECT race_id FROM staged_standings
        ) AS has_begun
      FROM staged_races AS races
      LEFT JOIN classified ON classified.race_id = races.race_id
      WHERE races.race_year IN (SELECT race_year FROM classified)
    )

    SELECT *,
      max(CASE WHEN has_results THEN round END) OVER (PARTITION BY race_year) AS last_round,
      lag(round, 1, 0) OVER (PARTITION BY race_year ORDER BY round, race_id) AS previous_round,
      -- When a race is called off, an older calendar keeps it, and the later races under their old rounds.
      bool_or(has_results) OVER (PARTITION BY race_year, round)
        OR race_date IS NOT NULL AND bool_or(has_results) OVER (PARTITION BY race_year, race_date) AS is_settled
    FROM entries`,
};

/** One row for each thing that the lake should have of a season by now, and lacks. */
export const seasonGaps: TableDefinition = {
  publish: false,
  sql: `
    SELECT race_year, round, race_name, 'results' AS lacks
    FROM race_progress
    WHERE NOT is_settled AND (round < last_round OR has_begun)

    UNION ALL
    SELECT race_year, previous_round + 1, NULL, 'results'
    FROM race_progress
    WHERE round > previous_round + 1 AND previous_round < last_round

    UNION ALL
    SELECT race_year, round, race_name, 'some results' FROM race_progress WHERE empty_places > 0

    UNION ALL
    SELECT race_year, round, race_name, 'sprint results'
    FROM race_progress
    WHERE has_results AND has_sprint AND NOT has_sprint_results

    UNION ALL
    SELECT race_year, NULL, NULL, 'sprint results'
    FROM race_progress
    WHERE has_results AND race_year >= ${SPRINTS.from}
    GROUP BY race_year
    HAVING count(*) >= ${SPRINTS.withinRaces} AND NOT bool_or(has_sprint OR has_sprint_results)`,
};

/** One row for each paged reply that a championship needs, and of which a page is missing. */
export const missingPages: TableDefinition = {
  publish: false,
  sql: [
    shortReplies('results'),
    shortReplies('sprint_results'),
    shortReplies('races', '(SELECT race_id FROM staged_races WHERE is_listed)'),
  ].join('\nUNION ALL'),
};

/** One row for each season whose calendar is known, and all of whose results are in the lake. */
export const finalSeasons: TableDefinition = {
  publish: false,
  sql: `
    SELECT race_year
    FROM race_progress
    WHERE race_year NOT IN (SELECT race_year FROM season_gaps UNION SELECT race_year FROM missing_pages)
    GROUP BY race_year
    HAVING bool_and(is_settled) AND max(CASE WHEN is_listed THEN round END) >= max(last_round)`,
};
