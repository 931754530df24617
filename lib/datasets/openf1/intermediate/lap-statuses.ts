import type { TableDefinition } from '../../../index.ts';
import { epochMillis } from '../../../index.ts';
import { gravest, meets } from '../vocabulary/track-statuses.ts';

/** One row for each lap of a session with race control's messages: the gravest status that it met. */
export const lapStatuses: TableDefinition = {
  publish: false,
  sql: `
    WITH spans AS (
      SELECT laps.session_key, laps.driver_number, laps.lap_number,
        CASE
          -- After a red flag on a race's first lap, the API dates that lap from the restart.
          WHEN laps.lap_number = 1 AND sessions.session_type IN ('Race', 'Sprint') AND laps.end_millis IS NOT NULL
            THEN coalesce(laps.end_millis - laps.lap_time_millis, ${epochMillis('sessions.date_start')}, laps.start_millis)
          ELSE coalesce(laps.start_millis, laps.end_millis - laps.lap_time_millis, laps.end_millis)
        END AS from_millis,
        CASE
          -- Outside a race, the next lap may start after a long wait in the garage.
          WHEN sessions.session_type LIKE '%Qualifying'
            THEN coalesce(laps.start_millis + coalesce(laps.lap_time_millis, 0), laps.end_millis)
          ELSE coalesce(laps.end_millis, laps.start_millis)
        END AS to_millis
      FROM lap_crossings AS laps
      JOIN sessions_silver AS sessions ON sessions.session_key = laps.session_key
      WHERE laps.session_key IN (SELECT session_key FROM staged_race_control)
        -- Without a clock the leader's lap serves, and qualifying has none.
        AND (sessions.session_type IN ('Race', 'Sprint') OR coalesce(laps.start_millis, laps.end_millis) IS NOT NULL)
    ),

    -- An outer join on such a condition would compare every lap with every session's periods.
    affected AS (
      SELECT spans.session_key, spans.driver_number, spans.lap_number, ${gravest('periods.status')} AS track_status
      FROM spans
      JOIN track_periods AS periods ON periods.session_key = spans.session_key
      WHERE coalesce(
        ${meets('periods', 'spans.from_millis', 'spans.to_millis')},
        spans.lap_number BETWEEN periods.from_lap AND periods.to_lap
      )
      GROUP BY spans.session_key, spans.driver_number, spans.lap_number
    )

    SELECT session_key, driver_number, lap_number, coalesce(affected.track_status, 'GREEN') AS track_status
    FROM spans
    LEFT JOIN affected USING (session_key, driver_number, lap_number)`,
};
