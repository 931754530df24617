import type { TableDefinition } from '../../../index.ts';

/** No circuit has a lap so short, and no race has been over so soon. */
const LEAST_LAP_MILLIS = 40_000;
const LEAST_RACE_MILLIS = 120_000;
const LONGEST_GAP_MILLIS = 600_000;

const RETIRED = "standardized_status NOT IN ('Finished', 'Disqualified', 'Did Not Start', 'Not Classified')";

/** One row for each car in a race or a sprint: where it started, and how and where it finished. */
export const classifications: TableDefinition = {
  publish: false,
  sql: `
    -- The API keys a grid by the qualifying session that set it.
    WITH grids AS (
      SELECT sessions.year, sessions.round_number, grid.driver_number,
        CASE WHEN sessions.session_type LIKE 'Sprint%' THEN 'Sprint' ELSE 'Race' END AS session_type,
        min(grid.position) AS position
      FROM staged_starting_grid AS grid
      JOIN sessions_silver AS sessions ON sessions.session_key = grid.session_key
      GROUP BY 1, 2, 3, 4
    ),

    laps_run AS (
      SELECT session_key, driver_number,
        coalesce(max(CASE WHEN crossing_millis IS NOT NULL THEN lap_number END), min(lap_number) - 1) AS laps
      FROM lap_crossings
      GROUP BY session_key, driver_number
    ),

    entries AS (
      SELECT sessions.year, sessions.grand_prix_name, sessions.round_number, sessions.session_type,
        results.session_key, results.driver_number, results.position, results.points, results.time,
        results.time_millis, results.gap_millis, results.laps_behind, results.status, results.standardized_status,
        results.dnf, results.number_of_laps, coalesce(results.grid_position, grids.position) AS grid_position,
        coalesce(results.number_of_laps, laps_run.laps) AS laps_completed
      FROM staged_session_result AS results
      JOIN sessions_silver AS sessions ON sessions.session_key = results.session_key
      LEFT JOIN grids
        ON grids.year = sessions.year AND grids.round_number = sessions.round_number
        AND grids.session_type = sessions.session_type AND grids.driver_number = results.driver_number
      LEFT JOIN laps_run ON laps_run.session_key = results.session_key AND laps_run.driver_number = results.driver_number
      WHERE sessions.session_type IN ('Race', 'Sprint')
    ),

    against_winner AS (
      SELECT *,
        max(CASE WHEN position = 1 THEN time_millis END) OVER (PARTITION BY session_key) AS winner_millis,
        max(CASE WHEN position = 1 THEN laps_completed END) OVER (PARTITION BY session_key) AS winner_laps,
        max(CASE WHEN standardized_status = 'Finished' THEN position END) OVER (PARTITION BY session_key) AS last_finisher,
        NOT coalesce(bool_or(${RETIRED} AND position IS NULL) OVER (PARTITION BY session_key), false) AS numbers_every_car
      FROM entries
    ),

    judged AS (
      SELECT *,
        -- 90% of the distance earns a position. A car that ran it and has none was disqualified,
        -- even where the API's flag says otherwise.
        CASE
          WHEN position IS NULL AND 10 * laps_completed >= 9 * winner_laps AND NOT dnf THEN 'Disqualified'
          WHEN position IS NULL AND NOT dnf THEN 'Not Classified'
        END AS implied_status,
        CASE
          WHEN position IS NULL THEN NULL
          WHEN laps_behind IS NOT NULL THEN laps_behind
          -- Some exports give such a car the time between the winner's finish and its own.
          WHEN lower(status) = 'lapped' THEN CASE WHEN laps_completed < winner_laps THEN winner_laps - laps_completed END
          WHEN position = 1 OR gap_millis IS NOT NULL THEN 0
          -- A count of the laps in the lake may be short, so a total time says more.
          WHEN number_of_laps IS NULL AND time_millis >= winner_millis THEN 0
          WHEN laps_completed <= winner_laps THEN winner_laps - laps_completed
        END AS laps_down,
        -- When a winner is disqualified, the API and Ergast go on giving the others their gap to it as their time.
        coalesce(position IS NOT NULL AND (
          time_millis < ${LEAST_LAP_MILLIS} * CAST(coalesce(number_of_laps, 1) AS BIGINT)
          OR winner_millis < ${LEAST_RACE_MILLIS} AND time_millis < ${LONGEST_GAP_MILLIS}
          OR position = 1 AND time LIKE '+%'
        ), false) AS has_impossible_time,
        -- Where every car has a position, something else must show that a retired one ran far enough to keep it.
        coalesce(${RETIRED} AND position > last_finisher AND gap_millis IS NULL, false) AND NOT coalesce(
          laps_completed >= floor(0.9 * winner_laps)
          OR number_of_laps IS NULL AND (NOT numbers_every_car OR points > 0),
          false
        ) AS retired_early
      FROM against_winner
    )

    SELECT year, grand_prix_name, round_number, session_type, session_key, driver_number, position, grid_position,
      points, laps_completed, has_impossible_time,
      CASE WHEN NOT has_impossible_time THEN time_millis END AS time_millis,
      CASE WHEN NOT has_impossible_time OR position > 1 AND gap_millis = time_millis - winner_millis THEN time END AS time,
      laps_down AS laps_behind,
      grid_position - position AS positions_gained,
      coalesce(status, implied_status) AS status,
      coalesce(standardized_status, implied_status) AS standardized_status,
      CASE
        WHEN position = 1 THEN 0
        WHEN laps_down = 0 AND has_impossible_time AND time_millis >= winner_millis THEN time_millis - winner_millis
        WHEN laps_down = 0 THEN coalesce(gap_millis, CASE WHEN time_millis >= winner_millis THEN time_millis - winner_millis END)
      END AS gap_to_winner_millis,
      -- Some exports give a position to every car. Only these can count.
      CASE WHEN coalesce(standardized_status, '') NOT IN ('Disqualified', 'Did Not Start', 'Not Classified')
        AND NOT retired_early THEN position END AS claimed_position
    FROM judged`,
};
