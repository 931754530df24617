import { literals, type TableDefinition } from '../../../index.ts';

/**
 * How many Grands Prix and sprints were held. A download of sessions stops at the day on which it was made, so it
 * cannot show by itself that a season is over.
 */
const HELD: readonly (readonly [year: number, races: number, sprints: number])[] = [
  [2010, 19, 0],
  [2011, 19, 0],
  [2012, 20, 0],
  [2013, 19, 0],
  [2014, 19, 0],
  [2015, 19, 0],
  [2016, 21, 0],
  [2017, 20, 0],
  [2018, 21, 0],
  [2019, 21, 0],
  [2020, 17, 0],
  [2021, 22, 3],
  [2022, 22, 3],
  [2023, 22, 6],
  [2024, 24, 6],
  [2025, 24, 6],
];

/** For another year: the fewest races that pass for a whole calendar, which must also reach December. */
const WHOLE_CALENDAR = 15;
const SCORING_PLACES = 10;

/** One row for each season with a race or a sprint: whether its standings may yet change. */
export const seasonProgress: TableDefinition = {
  publish: false,
  sql: `
    WITH seasons AS (
      SELECT year, count(*) AS sessions, max(date_start) AS last_start,
        count(CASE WHEN session_type = 'Race' THEN decided.session_key END) AS races,
        count(CASE WHEN session_type = 'Sprint' THEN decided.session_key END) AS sprints
      FROM sessions_silver
      LEFT JOIN (SELECT DISTINCT session_key FROM classifications) AS decided
        ON decided.session_key = sessions_silver.session_key
      WHERE session_type IN ('Race', 'Sprint')
      GROUP BY year
    )

    SELECT seasons.year,
      NOT coalesce(
        seasons.races >= held.races AND seasons.sprints >= held.sprints,
        seasons.races + seasons.sprints = seasons.sessions AND seasons.races >= ${WHOLE_CALENDAR} AND month(last_start) = 12
          AND seasons.year NOT IN (SELECT year FROM missing_results WHERE session_type <> 'Qualifying'),
        false
      )
      OR seasons.year IN (SELECT year FROM partial_results WHERE empty_places > 0 OR last_place < ${SCORING_PLACES})
        AS is_provisional
    FROM seasons
    LEFT JOIN (VALUES ${HELD.map((row) => `(${literals(row)})`).join(', ')}) AS held (year, races, sprints)
      ON held.year = seasons.year`,
};
