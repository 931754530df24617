import { ENTRANT as entrant } from '../../lib/datasets/openf1/sources/entrant.ts';
import { raceControl } from '../../lib/datasets/openf1/sources/race-control.ts';
import type { Readings } from './reading.ts';

const inSessions = (scope = 'true'): string =>
  `session_key IN (SELECT session_key FROM staged_sessions WHERE ${scope})`;

const millis = (seconds: string): string => `CAST(round(TRY_CAST(${seconds} AS DOUBLE) * 1000) AS INTEGER)`;
const none = (type: string): string => `CAST(NULL AS ${type})`;
const noneOf = (type: string, ...columns: string[]): string =>
  columns.map((column) => `${none(type)} AS ${column}`).join(', ');

/** Only FastF1's results have these. */
const ENTRANT = Object.keys({ ...entrant.columns, ...entrant.derived });

const slug = (name: string): string =>
  `replace(replace(replace(lower(${name}), ' grand prix', ''), 'ã', 'a'), ' ', '_')`;

const padded = (number: string, width: number): string => `lpad(CAST(${number} AS VARCHAR), ${width}, '0')`;
const clockTime = (time: string): string => `
  CASE WHEN ${time} >= 3600000 THEN CAST(${time} // 3600000 AS VARCHAR) || ':' || ${padded(`${time} // 60000 % 60`, 2)}
    ELSE CAST(${time} // 60000 AS VARCHAR) END
  || ':' || ${padded(`${time} // 1000 % 60`, 2)} || '.' || ${padded(`${time} % 1000`, 3)}`;

const segment = (number: number): string =>
  `CASE WHEN duration LIKE '[%' THEN nullif(${millis(`split_part(trim(duration, '[]'), ', ', ${number})`)}, 0) END`;

export const openf1: Readings = {
  sessions: {
    glob: '*/sessions.csv',
    format: 'csv',
    fields: `meeting_key BIGINT, session_key BIGINT, location STRING, date_start TIMESTAMP, date_end TIMESTAMP,
      session_type STRING, session_name STRING, country_key INT, country_code STRING, country_name STRING,
      circuit_key INT, circuit_short_name STRING, gmt_offset STRING, year INT`,
    sql: `
      SELECT year, session_key, session_name, session_name AS session_type, meeting_key, location, country_name,
        date_start, date_end, ${none('VARCHAR')} AS meeting_name, ${none('VARCHAR')} AS name_slug,
        ${slug('location')} AS place_slug
      FROM raw WHERE session_type <> 'Practice'`,
  },
  meetings: {
    glob: '*/meetings.csv',
    format: 'csv',
    fields: `meeting_key BIGINT, circuit_key INT, circuit_short_name STRING, meeting_code STRING, location STRING,
      country_key INT, country_code STRING, country_name STRING, meeting_name STRING, meeting_official_name STRING,
      gmt_offset STRING, date_start TIMESTAMP, year INT`,
    sql: `
      SELECT year, meeting_key, meeting_name, location, country_name, date_start, true AS is_round,
        ${slug('meeting_name')} AS name_slug, ${slug('location')} AS place_slug
      FROM raw WHERE meeting_name NOT LIKE '%Testing'`,
  },
  drivers: {
    glob: '*/drivers.csv',
    format: 'csv',
    fields: `meeting_key BIGINT, session_key BIGINT, driver_number INT, broadcast_name STRING, full_name STRING,
      name_acronym STRING, team_name STRING, team_colour STRING, first_name STRING, last_name STRING,
      headshot_url STRING, country_code STRING`,
    sql: `
      SELECT session_key, driver_number, full_name, broadcast_name, name_acronym, country_code AS nationality,
        replace(replace(team_name, ' Racing', ''), ' F1 Team', '') AS team_name, upper(team_colour) AS team_colour,
        array_to_string(list_sort(string_split(upper(full_name), ' ')), '_') AS name_key, upper(last_name) AS surname,
        upper(split_part(full_name, ' ', 1)) AS first_word, false AS is_disputed
      FROM raw WHERE ${inSessions()}`,
  },
  starting_grid: {
    glob: '*/starting_grid.csv',
    format: 'csv',
    fields: 'position INT, driver_number INT, lap_duration DOUBLE, meeting_key BIGINT, session_key BIGINT',
    sql: 'SELECT session_key, driver_number, position FROM raw',
  },
  session_result: {
    glob: '*/session_result.csv',
    format: 'csv',
    fields: `position DOUBLE, driver_number INT, number_of_laps DOUBLE, dnf BOOLEAN, dns BOOLEAN, dsq BOOLEAN,
      duration STRING, gap_to_leader STRING, meeting_key BIGINT, session_key BIGINT, points DOUBLE`,
    sql: `
      WITH typed AS (
        SELECT session_key, driver_number, CAST(position AS INTEGER) AS position, points, dnf,
          CAST(number_of_laps AS INTEGER) AS number_of_laps, ${none('INTEGER')} AS grid_position,
          ${segment(1)} AS q1_millis, ${segment(2)} AS q2_millis, ${segment(3)} AS q3_millis,
          ${millis('duration')} AS time_millis, ${millis('gap_to_leader')} AS gap_millis, gap_to_leader,
          TRY_CAST(regexp_extract(gap_to_leader, '([0-9]+) LAP', 1) AS INTEGER) AS laps_behind,
          CASE WHEN dsq THEN 'Disqualified' WHEN dns THEN 'Did Not Start' WHEN dnf THEN 'Retired'
            WHEN position IS NOT NULL THEN 'Finished' END AS status
        FROM raw WHERE ${inSessions("session_type <> 'Sprint Qualifying'")}
      )
      SELECT *, ${noneOf('VARCHAR', ...ENTRANT)}, status AS standardized_status, CASE
        WHEN position IS NULL THEN NULL
        WHEN laps_behind > 0 THEN gap_to_leader
        WHEN gap_millis >= 60000 THEN '+' || ${clockTime('gap_millis')}
        WHEN gap_millis > 0 THEN '+' || CAST(gap_millis // 1000 AS VARCHAR) || '.' || ${padded('gap_millis % 1000', 3)}
        ELSE ${clockTime('time_millis')} END AS time
      FROM typed`,
  },
  race_control: {
    glob: '*/race_control.csv',
    format: 'csv',
    fields: `meeting_key BIGINT, session_key BIGINT, date TIMESTAMP, driver_number DOUBLE, lap_number DOUBLE,
      category STRING, flag STRING, scope STRING, sector DOUBLE, message STRING`,
    sql: `
      SELECT session_key, date, CAST(lap_number AS INTEGER) AS lap_number, CAST(sector AS INTEGER) AS sector,
        ${raceControl.derived?.signal} AS signal
      FROM raw WHERE ${inSessions()}`,
  },
  stints: {
    glob: '*/races/**/stints.json',
    format: 'json array',
    fields:
      'session_key BIGINT, driver_number INT, stint_number INT, lap_start INT, lap_end INT, compound STRING',
    sql: `
      SELECT session_key, driver_number, stint_number, lap_start, lap_end, nullif(compound, 'UNKNOWN') AS compound
      FROM raw`,
  },
  laps: {
    glob: '*/races/**/laps.json',
    format: 'json array',
    fields:
      'session_key BIGINT, driver_number INT, lap_number INT, date_start TIMESTAMP, lap_duration DOUBLE',
    sql: `
      SELECT *, ${clockTime('lap_time_millis')} AS lap_time, ${noneOf('VARCHAR', 'compound', 'track_status', 'name_acronym', 'team_name')},
        ${noneOf('INTEGER', 'position', 'session_start_millis', 'session_end_millis')}, false AS deleted
      FROM (SELECT session_key, driver_number, lap_number, date_start, ${millis('lap_duration')} AS lap_time_millis FROM raw)`,
  },
  pit: {
    glob: '*/pit.csv',
    format: 'csv',
    fields:
      'date TIMESTAMP, session_key BIGINT, pit_duration DOUBLE, meeting_key BIGINT, driver_number INT, lap_number DOUBLE',
    sql: `
      WITH stops AS (
        SELECT session_key, driver_number, CAST(lap_number AS INTEGER) AS given_lap, date AS exited_at,
          ${millis('pit_duration')} AS pit_millis,
          date - INTERVAL 1 MILLISECOND * coalesce(${millis('pit_duration')}, 30000) AS entered_at,
          ${none('INTEGER')} AS stop_millis, ${none('VARCHAR')} AS compound_old, ${none('VARCHAR')} AS compound_new
        FROM raw WHERE ${inSessions("session_type IN ('Race', 'Sprint')")}
      ),
      numbered AS (
        SELECT session_key, driver_number, exited_at, max(lap_number) AS found_lap
        FROM stops JOIN staged_laps USING (session_key, driver_number)
        WHERE given_lap IS NULL AND date_start <= entered_at
        GROUP BY session_key, driver_number, exited_at
      )
      SELECT *, coalesce(given_lap, found_lap) AS lap_number
      FROM stops LEFT JOIN numbered USING (session_key, driver_number, exited_at)
      WHERE coalesce(given_lap, found_lap) IS NOT NULL`,
  },
};
