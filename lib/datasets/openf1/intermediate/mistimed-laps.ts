import type { TableDefinition } from '../../../index.ts';

/** The API's clock wanders by about two seconds. */
const TOLERANCE_MILLIS = 3000;
/** A longer wait is a red flag, which a lap's time leaves out. */
const SUSPENSION_MILLIS = 300_000;
/** The first lap may be dated from the formation lap, or from a restart. */
const FIRST_LAP_MILLIS = 60_000;

/** One row for each lap of a race or a sprint whose reported time the clock contradicts. */
export const mistimedLaps: TableDefinition = {
  publish: false,
  sql: `
    WITH odd AS (
      SELECT session_key, driver_number, lap_number, unexplained_millis
      FROM lap_crossings
      WHERE abs(unexplained_millis) > ${TOLERANCE_MILLIS}
        AND session_key IN (SELECT session_key FROM sessions_silver WHERE session_type IN ('Race', 'Sprint'))
    )

    SELECT session_key, driver_number, lap_number
    FROM odd
    WHERE unexplained_millis < ${SUSPENSION_MILLIS}
      AND (lap_number > 1 OR unexplained_millis BETWEEN 0 AND ${FIRST_LAP_MILLIS})
      -- What one lap loses and the next gains is a wrong date between two right times.
      AND NOT EXISTS (
        SELECT 1 FROM odd AS neighbour
        WHERE neighbour.session_key = odd.session_key AND neighbour.driver_number = odd.driver_number
          AND abs(neighbour.lap_number - odd.lap_number) = 1
          AND abs(neighbour.unexplained_millis + odd.unexplained_millis) <= ${TOLERANCE_MILLIS}
      )`,
};
