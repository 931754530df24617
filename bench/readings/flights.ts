import { country } from '../../lib/datasets/flights/vocabulary.ts';
import { IDS_A_YEAR } from '../inputs/flights.ts';
import type { Readings } from './reading.ts';

/** Hours run on past 24, so it is no TIME. */
const seconds = (clock: string): string =>
  `CAST(substr(${clock}, 1, 2) AS INTEGER) * 3600 + CAST(substr(${clock}, 4, 2) AS INTEGER) * 60`;

const titleCase = (name: string): string => `array_to_string(list_transform(
  regexp_extract_all(lower(${name}), 'mc|[a-z]+|[^a-z]+', 0), part -> upper(substr(part, 1, 1)) || substr(part, 2)), '')`;

export const flights: Readings = {
  aircrafts: {
    glob: 'aircrafts.csv',
    format: 'csv',
    fields: `tailnum STRING, type STRING, manufacturer STRING, issue_date STRING, model STRING, status STRING,
      aircraft_type STRING, engine_type STRING, year STRING`,
    sql: `
      SELECT upper(tailnum) AS tail_number, manufacturer, ${titleCase('manufacturer')} AS maker, upper(model) AS variant,
        aircraft_type, engine_type, TRY_CAST(year AS INTEGER) AS year_built
      FROM raw`,
  },
  airlines: {
    glob: 'airlines.csv',
    format: 'csv',
    fields: 'carrier_code STRING, name STRING, country STRING',
    // One code is listed twice, and the later name is the first in the alphabet.
    sql: `
      SELECT carrier_code, min(trim(name)) AS name, min(${country('country')}) AS country
      FROM raw WHERE carrier_code IS NOT NULL GROUP BY carrier_code`,
  },
  airports: {
    glob: 'airports.csv',
    format: 'csv',
    noValue: 'NA',
    escapedBy: '\\',
    fields:
      'iata STRING, airport STRING, city STRING, state STRING, country STRING, latitude DOUBLE, longitude DOUBLE',
    sql: `
      SELECT iata AS airport_code, trim(airport) AS name, trim(city) AS city, state, ${country('country')} AS country,
        latitude, longitude
      FROM raw`,
  },
  flights: {
    glob: 'flights_*.csv',
    format: 'csv',
    fields: `flight_id BIGINT, carrier_code STRING, flight_number INT, flight_date DATE, origin STRING,
      destination STRING, tail_number STRING, departs STRING, arrives STRING, departed STRING, arrived STRING,
      distance DOUBLE`,
    // The id gives a row's place in its file, which spares both engines from counting.
    sql: `
      SELECT year(flight_date) AS year, flight_id, flight_date, carrier_code, flight_number, origin, destination, distance,
        tail_number, ${seconds('departs')} AS scheduled_departure, ${seconds('arrives')} AS scheduled_arrival,
        ${seconds('departed')} AS actual_departure, ${seconds('arrived')} AS actual_arrival,
        CAST(NULL AS INTEGER) AS reported_delay, CAST(NULL AS BOOLEAN) AS cancelled, CAST(NULL AS BOOLEAN) AS diverted,
        right(filename, length('flights_yyyy.csv')) AS _path, flight_id % ${IDS_A_YEAR} AS _row
      FROM raw`,
  },
};
