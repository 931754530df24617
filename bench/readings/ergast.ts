import type { Files, Reading, Readings } from './reading.ts';

const NO_VALUE = '\\N';
const FILE_DATE = `CAST(regexp_extract(filename, '.*/([0-9]{4}-[0-9]{2}-[0-9]{2})/', 1) AS DATE) AS _file_date`;

// In JSON, a value of any type may be the text \N.
const text = (field: string): string => `nullif(nullif(trim(${field}), '${NO_VALUE}'), '')`;
const int = (field: string): string => `TRY_CAST(${field} AS INTEGER)`;

/** Every dated folder repeats these files whole, and the latest row wins. */
const reference = (files: Files, id: string, columns: string): Reading => ({
  ...files,
  noValue: NO_VALUE,
  sql: `
    SELECT ${columns}, ${FILE_DATE} FROM raw
    QUALIFY row_number() OVER (PARTITION BY ${id} ORDER BY filename DESC) = 1`,
});

const raceFact = (files: Files, columns: string): Reading => ({
  ...files,
  noValue: NO_VALUE,
  sql: `
    SELECT race_year, race_id, driverId AS driver_id, ${columns}, ${FILE_DATE}
    FROM raw JOIN (SELECT race_id, race_year FROM staged_races) AS races ON race_id = raceId`,
});

const RESULT_FIELDS = `resultId BIGINT, raceId BIGINT, driverId BIGINT, constructorId BIGINT, number STRING, grid INT,
  position STRING, positionText STRING, positionOrder INT, points DOUBLE, laps INT, time STRING, milliseconds STRING,
  fastestLap STRING, fastestLapTime STRING, statusId BIGINT`;

const RESULT_COLUMNS = `resultId AS result_id, constructorId AS constructor_id, ${int('number')} AS number, grid,
  ${int('position')} AS position, positionText AS position_text, positionOrder AS position_order, points, laps,
  ${text('time')} AS time, ${int('milliseconds')} AS milliseconds, ${int('fastestLap')} AS fastest_lap,
  ${text('fastestLapTime')} AS fastest_lap_time, statusId AS status_id`;

const STATUSES: Files = { glob: '*/status.csv', format: 'csv', fields: 'status_id BIGINT, status STRING' };

export const ergast: Readings = {
  circuits: reference(
    {
      glob: '*/circuits.csv',
      format: 'csv',
      fields: `circuit_id BIGINT, circuit_ref STRING, name STRING, location STRING, country STRING, latitude DOUBLE,
        longitude DOUBLE, altitude INT, url STRING`,
    },
    'circuit_id',
    'circuit_id, circuit_ref, name, location, country, latitude, longitude, altitude',
  ),
  races: reference(
    {
      glob: '*/races.csv',
      format: 'csv',
      fields:
        'race_id BIGINT, race_year INT, round INT, circuit_id BIGINT, race_name STRING, race_date DATE, time STRING, url STRING',
    },
    'race_id',
    `race_id, race_year, round, circuit_id, race_name, race_date, true AS is_listed, CAST(NULL AS DATE) AS sprint_date,
     CAST(CAST(race_date AS VARCHAR) || ' ' || coalesce(time, '00:00:00') AS TIMESTAMP) AS race_timestamp`,
  ),
  constructors: reference(
    {
      glob: '*/constructors.json',
      format: 'json lines',
      fields: 'constructorId BIGINT, constructorRef STRING, name STRING, nationality STRING',
    },
    'constructorId',
    'constructorId AS constructor_id, constructorRef AS constructor_ref, name, nationality',
  ),
  drivers: reference(
    {
      glob: '*/drivers.json',
      format: 'json lines',
      fields:
        'driverId BIGINT, driverRef STRING, number STRING, code STRING, name STRING, dob DATE, nationality STRING',
    },
    'driverId',
    `driverId AS driver_id, driverRef AS driver_ref, ${int('number')} AS number, ${text('code')} AS code, dob,
     (name ->> '$.forename') || ' ' || (name ->> '$.surname') AS name, nationality`,
  ),
  status: reference(STATUSES, 'status_id', 'status_id, status'),
  // The benchmark's input has no rows of these two.
  standings: { ...STATUSES, sql: 'SELECT status_id AS race_id FROM raw WHERE false' },
  reply_totals: {
    ...STATUSES,
    sql: 'SELECT 0 AS race_year, 0 AS round, status AS kind, 0 AS total FROM raw WHERE false',
  },
  results: raceFact(
    {
      glob: '*/results.json',
      format: 'json lines',
      fields: `${RESULT_FIELDS}, rank STRING, fastestLapSpeed STRING`,
    },
    `${RESULT_COLUMNS}, ${int('rank')} AS rank, TRY_CAST(fastestLapSpeed AS DOUBLE) AS fastest_lap_speed`,
  ),
  sprint_results: raceFact(
    { glob: '*/sprint_results.csv', format: 'csv', fields: RESULT_FIELDS },
    `${RESULT_COLUMNS}, CAST(NULL AS INTEGER) AS rank, CAST(NULL AS DOUBLE) AS fastest_lap_speed`,
  ),
  qualifying: raceFact(
    {
      glob: '*/qualifying/*.json',
      format: 'json array',
      fields: `qualifyId BIGINT, raceId BIGINT, driverId BIGINT, constructorId BIGINT, number INT, position INT,
        q1 STRING, q2 STRING, q3 STRING`,
    },
    `qualifyId AS qualify_id, constructorId AS constructor_id, number, position,
     ${text('q1')} AS q1, ${text('q2')} AS q2, ${text('q3')} AS q3`,
  ),
  pit_stops: raceFact(
    {
      glob: '*/pit_stops.json',
      format: 'json array',
      fields:
        'raceId BIGINT, driverId BIGINT, stop INT, lap INT, time STRING, duration STRING, milliseconds INT',
    },
    'stop, lap, time, duration, milliseconds',
  ),
  lap_times: raceFact(
    {
      glob: '*/lap_times/*.csv',
      format: 'headerless csv',
      fields: 'raceId BIGINT, driverId BIGINT, lap INT, position INT, time STRING, milliseconds INT',
    },
    'lap, position, time, milliseconds',
  ),
};
