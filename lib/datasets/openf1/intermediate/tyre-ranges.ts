import type { TableDefinition } from '../../../index.ts';

const LAST_LAP = 9999;

/** One row for each stint that covers a lap, with bounds that are known and do not overlap. */
export const tyreRanges: TableDefinition = {
  publish: false,
  sql: `
    -- A missing bound comes from the stint before or after.
    WITH bounded AS (
      SELECT session_key, driver_number, stint_number, compound,
        coalesce(lap_start, lag(lap_end, 1, 0) OVER in_turn + 1, lap_end) AS first_lap,
        coalesce(lap_end, lead(lap_start, 1, ${LAST_LAP}) OVER in_turn - 1, lap_start) AS last_lap
      FROM staged_stints
      WINDOW in_turn AS (PARTITION BY session_key, driver_number ORDER BY stint_number)
    ),

    -- A stint that runs backwards covers nothing. Where two overlap, the lap is the earlier one's.
    trimmed AS (
      SELECT session_key, driver_number, compound, last_lap,
        greatest(first_lap, 1 + coalesce(max(last_lap) OVER (
          PARTITION BY session_key, driver_number ORDER BY stint_number
          ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ), 0)) AS first_lap
      FROM bounded
      WHERE first_lap <= last_lap
    )

    SELECT * FROM trimmed WHERE first_lap <= last_lap`,
};
