import {
  bigInteger,
  boolean,
  date,
  integer,
  number,
  type Parser,
  text,
} from '../../../bronze/values/parsers.ts';
import type { Source } from '../../../define/source.ts';

const whole = (cell: string): string => `CAST(replace(${cell}, ',', '.') AS INTEGER)`;

/** Seconds after midnight, from `10:05:00`, `10:05`, `1005`, `5` or `10:05 PM`. Hours run on past 24. */
const clock: Parser = (cell) => `CAST(CASE
  WHEN regexp_full_match(${cell}, '[0-4]?\\d:[0-5]\\d(:[0-5]\\d(\\.\\d+)?)?') THEN epoch(CAST(${cell} AS INTERVAL))
  WHEN regexp_full_match(${cell}, '(([0-4]?\\d)?[0-5])?\\d([.,]0+)?')
    THEN ${whole(cell)} // 100 * 3600 + ${whole(cell)} % 100 * 60
  ELSE epoch(CAST(try_strptime(${cell}, ['%I:%M %p', '%I:%M:%S %p']) AS TIME))
  END AS INTEGER)`;

/** Both layouts: the one with a `flight_id`, and that of the ASA Data Expo. */
export const flights: Source = {
  name: 'flights',
  required: [],
  requiredAny: ['flight_date', 'unique_carrier'],
  fields: [
    ...['flight_id', 'flight_date', 'carrier_code', 'flight_number', 'tail_number', 'origin', 'destination'],
    ...['scheduled_depature_time', 'scheduled_departure_time', 'scheduled_arrival_time'],
    ...['actual_departure_time', 'actual_arrival_time', 'distance'],
    ...['year', 'month', 'day_of_month', 'unique_carrier', 'flight_num', 'tail_num', 'dest'],
    ...['crs_dep_time', 'crs_arr_time', 'dep_time', 'arr_time', 'arr_delay', 'cancelled'],
  ],
  columns: {
    flight_id: bigInteger,
    flight_date: [
      date,
      "coalesce(flight_date, replace(year || '-' || month || '-' || day_of_month, '.0', ''))",
    ],
    year: integer,
    carrier_code: [text, 'upper(coalesce(carrier_code, unique_carrier))'],
    flight_number: [integer, 'coalesce(flight_number, flight_num)'],
    tail_number: [text, 'upper(coalesce(tail_number, tail_num))'],
    origin: [text, 'upper(origin)'],
    destination: [text, 'upper(coalesce(destination, dest))'],
    scheduled_departure: [clock, 'coalesce(scheduled_depature_time, scheduled_departure_time, crs_dep_time)'],
    scheduled_arrival: [clock, 'coalesce(scheduled_arrival_time, crs_arr_time)'],
    actual_departure: [clock, 'coalesce(actual_departure_time, dep_time)'],
    actual_arrival: [clock, 'coalesce(actual_arrival_time, arr_time)'],
    reported_delay: [integer, 'arr_delay'],
    cancelled: boolean,
    distance: number,
  },
  derived: { year: 'CAST(coalesce(year(flight_date), year) AS INTEGER)' },
  key: ['flight_id'],
  invalid: {
    'flight date is missing or cannot be parsed': 'year IS NULL',
    'carrier code is missing': 'carrier_code IS NULL',
  },
};
