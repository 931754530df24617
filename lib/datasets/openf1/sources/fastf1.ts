import type { DatasetDefinition, LookupDefinition } from '../../../index.ts';

// FastF1's exports do not say which session they are of.

const IN_A_FOLDER = "put the file in a folder named for its session's key, such as session_key=9472";

/** A field of FastF1's laps, whose name may mean something else in another export. */
export const inFastF1 = (field: string): string =>
  `CASE WHEN coalesce(lap_start_time, lap_start_date) IS NOT NULL OR time LIKE '0 days %' THEN ${field} END`;

export const UNDATED_LAP = `FastF1 lap has no LapStartDate to find its session by: ${IN_A_FOLDER}`;

/** Cars go out before the start, and a red flag or rain takes a session past its end. */
export const sessionOfLap: LookupDefinition = {
  column: 'session_key',
  sql: `(
    SELECT arg_max(session.session_key, (session.date_start, session.session_key)) FROM staged_sessions AS session
    WHERE this.date_start BETWEEN session.date_start - INTERVAL 45 MINUTE
      AND coalesce(session.date_end, session.date_start + INTERVAL 1 HOUR) + INTERVAL 2 HOUR)`,
  waiting: `FastF1 lap is in no known race, sprint or qualifying: load the season's sessions, or ${IN_A_FOLDER}`,
};

export const WITHOUT_SESSION: NonNullable<DatasetDefinition['otherLayouts']> = [
  {
    columns: ['driver_number', 'abbreviation', 'position'],
    without: ['session_key'],
    advice: `It is FastF1's export of results, which does not name its session. Load the season's sessions, and ${IN_A_FOLDER}.`,
  },
  ...['lap_time', 'lap_duration'].map((time) => ({
    columns: ['driver_number', 'lap_number', time],
    without: ['session_key', 'lap_start_date'],
    advice: `It has laps but lacks session_key, and FastF1's LapStartDate. Add one of them, or ${IN_A_FOLDER}.`,
  })),
];
