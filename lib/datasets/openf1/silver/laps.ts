import {
  boolean,
  critical,
  int,
  literals,
  long,
  string,
  type TableDefinition,
  timestamp,
  warning,
} from '../../../index.ts';
import { LAP_CHECKS } from '../checks/laps.ts';
import { CAR_IN_SESSION, sameCar, session_type } from '../columns.ts';
import { TRACK_STATUSES } from '../vocabulary/track-statuses.ts';
import { COMPOUNDS } from '../vocabulary/tyres.ts';

export const lapsSilver: TableDefinition = {
  layer: 'silver',
  description: 'One row for each lap that a car began.',
  key: ['session_key', 'driver_number', 'lap_number'],
  partitionBy: ['year', 'grand_prix_name'],
  targetFileMegabytes: 256,
  columns: {
    ...CAR_IN_SESSION,
    lap_number: int('From 1.'),
    session_type,
    date_start: timestamp('When the lap began, as reported.'),
    lap_time: string('As on a timing sheet: 1:29.123.'),
    lap_time_millis: int('NULL for a lap that was not timed or never completed.'),
    position_at_lap: int(
      'The running order at the line. NULL in qualifying, for a lap never completed, and where missing laps leave it in doubt.',
    ),
    lap_time_rank: int('The rank of this time among all cars on the same lap.'),
    gap_to_leader_millis: long('How long after the first car this one finished the lap.'),
    interval_to_ahead_millis: long('How long after the car ahead. NULL for the leader.'),
    is_personal_best: boolean("The driver's fastest lap of the session; of equal ones, the first."),
    is_fastest_lap: boolean("The session's fastest lap; of equal ones, the first set."),
    tire_compound: string('From the stints, else as reported with the lap.'),
    track_status: string(
      'The gravest of GREEN, YELLOW, VSC, SC and RED during the lap. NULL without such data.',
    ),
    is_mistimed: boolean(
      'Whether the clock contradicts the time, which then has no rank and is no best lap.',
    ),
  },
  checks: [
    critical(
      'a session has at most one fastest lap',
      'is_fastest_lap AND count(CASE WHEN is_fastest_lap THEN 1 END) OVER (PARTITION BY session_key) > 1',
    ),
    warning('lap number is at most 100', 'lap_number > 100'),
    warning('completed lap has a time', 'position_at_lap IS NOT NULL AND lap_time_millis IS NULL'),
    warning(
      'lap takes 60-180 s unless neutralised',
      "lap_time_millis NOT BETWEEN 60000 AND 180000 AND coalesce(track_status, '') NOT IN ('VSC', 'SC', 'RED')",
    ),
    warning('gap to leader is at most 300 s', 'gap_to_leader_millis > 300000'),
    warning('compound is known', `tire_compound NOT IN (${literals(COMPOUNDS)})`),
    warning('track status is known', `track_status NOT IN (${literals(TRACK_STATUSES)})`),
    ...LAP_CHECKS,
  ],
  sql: `
    WITH laps AS (
      SELECT sessions.year, sessions.grand_prix_name, sessions.session_type, crossings.*,
        CASE WHEN sessions.session_type IN ('Race', 'Sprint') AND coalesce(crossing_millis < doubts.certain_until_millis, true)
          THEN crossing_millis END AS line_millis,
        mistimed.lap_number IS NOT NULL AS is_mistimed,
        CASE WHEN mistimed.lap_number IS NULL AND NOT coalesce(deleted, false) THEN lap_time_millis END AS counted_millis
      FROM lap_crossings AS crossings
      JOIN sessions_silver AS sessions ON sessions.session_key = crossings.session_key
      LEFT JOIN order_doubts AS doubts ON doubts.session_key = crossings.session_key AND doubts.lap_number = crossings.lap_number
      LEFT JOIN mistimed_laps AS mistimed ON ${sameCar('mistimed', 'crossings')} AND mistimed.lap_number = crossings.lap_number
    ),

    ranked AS (
      SELECT *,
        coalesce(position, CASE WHEN line_millis IS NOT NULL THEN row_number() OVER at_the_line END) AS position_at_lap,
        line_millis - first_value(line_millis) OVER at_the_line AS gap_to_leader_millis,
        line_millis - lag(line_millis) OVER at_the_line AS interval_to_ahead_millis,
        CASE WHEN counted_millis IS NOT NULL
          THEN rank() OVER (PARTITION BY session_key, lap_number ORDER BY counted_millis) END AS lap_time_rank
      FROM laps
      WINDOW at_the_line AS (PARTITION BY session_key, lap_number ORDER BY line_millis, driver_number)
    ),

    -- Only the laps in a car's best time are sorted.
    best AS (
      SELECT session_key, driver_number, lap_number,
        row_number() OVER (PARTITION BY session_key, driver_number ORDER BY lap_number) = 1 AS is_personal_best,
        row_number() OVER (
          PARTITION BY session_key
          ORDER BY counted_millis, coalesce(start_millis + counted_millis, crossing_millis), lap_number, driver_number
        ) = 1 AS is_fastest_lap
      FROM laps
      JOIN (
        SELECT session_key, driver_number, min(counted_millis) AS counted_millis FROM laps GROUP BY session_key, driver_number
      ) AS times USING (session_key, driver_number, counted_millis)
    )

    SELECT year, grand_prix_name, ranked.session_key, ranked.driver_number, ranked.lap_number, session_type,
      date_start, lap_time, lap_time_millis, position_at_lap, lap_time_rank, gap_to_leader_millis,
      interval_to_ahead_millis, coalesce(is_personal_best, false) AS is_personal_best,
      coalesce(is_fastest_lap, false) AS is_fastest_lap, is_mistimed,
      coalesce(tyres.compound, ranked.compound) AS tire_compound,
      coalesce(ranked.track_status, statuses.track_status) AS track_status
    FROM ranked
    LEFT JOIN best ON ${sameCar('best', 'ranked')} AND best.lap_number = ranked.lap_number
    LEFT JOIN tyre_ranges AS tyres
      ON tyres.session_key = ranked.session_key AND tyres.driver_number = ranked.driver_number
      AND ranked.lap_number BETWEEN tyres.first_lap AND tyres.last_lap
    LEFT JOIN lap_statuses AS statuses
      ON statuses.session_key = ranked.session_key AND statuses.driver_number = ranked.driver_number
      AND statuses.lap_number = ranked.lap_number`,
};
