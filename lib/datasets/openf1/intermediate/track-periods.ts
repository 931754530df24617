import type { TableDefinition } from '../../../index.ts';
import { epochMillis } from '../../../index.ts';

/** Longer than any lap behind a safety car. */
const ENDING_MILLIS = 300_000;
const FOREVER = 9e15;

const ENDS_IT =
  "later.sector = shown.sector OR (later.sector IS NULL AND later.signal IN ('CLEAR', 'START'))";

/** One row for each span of a session that was not green, by the clock and by the leader's lap. */
export const trackPeriods: TableDefinition = {
  publish: false,
  sql: `
    WITH signals AS (
      SELECT session_key, signal, sector, lap_number, ${epochMillis('date')} AS at_millis,
        row_number() OVER (
          PARTITION BY session_key
          -- Messages are dated to the second. Within one, what clears comes before what is shown.
          ORDER BY date, lap_number, CASE WHEN signal IN ('CLEAR', 'START') THEN 0 ELSE 1 END, signal DESC, sector
        ) AS turn
      FROM staged_race_control
      WHERE signal IS NOT NULL
    ),

    track_signals AS (
      SELECT *, lag(signal) OVER (PARTITION BY session_key ORDER BY turn) AS previous_signal
      FROM signals
      WHERE signal <> 'YELLOW' AND (signal <> 'CLEAR' OR sector IS NULL)
    ),

    -- A green light ends a red flag. At other times it only opens the pit exit.
    changes AS (
      SELECT session_key, signal, lap_number, at_millis,
        lead(signal) OVER in_turn AS next_signal,
        lead(at_millis) OVER in_turn AS next_millis,
        lead(lap_number) OVER in_turn AS next_lap
      FROM track_signals
      WHERE signal <> 'START' OR previous_signal = 'RED'
      WINDOW in_turn AS (PARTITION BY session_key ORDER BY turn)
    ),

    neutralised AS (
      SELECT session_key, signal AS status, at_millis AS from_millis, lap_number AS from_lap,
        coalesce(next_millis, ${FOREVER}) AS to_millis, coalesce(next_lap, ${FOREVER}) AS to_lap
      FROM changes
      WHERE signal IN ('VSC', 'SC', 'RED')
    ),

    -- An ending is only announced: racing resumes with the "track clear" that follows, if one does.
    ending AS (
      SELECT session_key, replace(signal, ' ENDING', '') AS status, at_millis AS from_millis, lap_number AS from_lap,
        CASE WHEN next_millis - at_millis <= ${ENDING_MILLIS} THEN next_millis ELSE at_millis END AS to_millis,
        lap_number AS to_lap
      FROM changes
      WHERE signal LIKE '% ENDING'
    ),

    -- A yellow flag lasts until its sector's next signal, or until the whole track is clear.
    yellow AS (
      SELECT shown.session_key, 'YELLOW' AS status, shown.at_millis AS from_millis, shown.lap_number AS from_lap,
        coalesce(min(CASE WHEN ${ENDS_IT} THEN later.at_millis END), shown.at_millis) AS to_millis,
        coalesce(min(CASE WHEN ${ENDS_IT} THEN later.lap_number END), shown.lap_number) AS to_lap
      FROM signals AS shown
      LEFT JOIN signals AS later ON later.session_key = shown.session_key AND later.turn > shown.turn
      WHERE shown.signal = 'YELLOW'
      GROUP BY shown.session_key, shown.turn, shown.at_millis, shown.lap_number
    )

    SELECT * FROM neutralised
    UNION ALL SELECT * FROM ending
    UNION ALL SELECT * FROM yellow`,
};
