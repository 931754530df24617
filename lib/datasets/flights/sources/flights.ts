import type { SourceDefinition } from '../../../index.ts';

const WHOLE = `CAST(replace(:text, ',', '.') AS INTEGER)`;

/** Seconds after midnight, from `10:05:00`, `10:05`, `1005`, `5` or `10:05 PM`. Hours run on past 24. */
const CLOCK = `CASE
  WHEN regexp_full_match(:text, '[0-4]?\\d:[0-5]\\d(:[0-5]\\d(\\.\\d+)?)?') THEN epoch(CAST(:text AS INTERVAL))
  WHEN regexp_full_match(:text, '(([0-4]?\\d)?[0-5])?\\d([.,]0+)?')
    THEN ${WHOLE} // 100 * 3600 + ${WHOLE} % 100 * 60
  ELSE epoch(CAST(try_strptime(:text, ['%I:%M %p', '%I:%M:%S %p']) AS TIME))
  END`;

/** Both layouts: the one with a `flight_id`, and that of the ASA Data Expo. */
export const flights: SourceDefinition = {
  verbatim: false,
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
    flight_id: 'long',
    flight_date: {
      type: 'date',
      precision: 'milliseconds',
      text: "coalesce(flight_date, replace(year || '-' || month || '-' || day_of_month, '.0', ''))",
    },
    year: 'int',
    carrier_code: { type: 'string', text: 'upper(coalesce(carrier_code, unique_carrier))' },
    flight_number: { type: 'int', text: 'coalesce(flight_number, flight_num)' },
    tail_number: { type: 'string', text: 'upper(coalesce(tail_number, tail_num))' },
    origin: { type: 'string', text: 'upper(origin)' },
    destination: { type: 'string', text: 'upper(coalesce(destination, dest))' },
    scheduled_departure: {
      type: 'int',
      parse: CLOCK,
      text: 'coalesce(scheduled_depature_time, scheduled_departure_time, crs_dep_time)',
    },
    scheduled_arrival: { type: 'int', parse: CLOCK, text: 'coalesce(scheduled_arrival_time, crs_arr_time)' },
    actual_departure: { type: 'int', parse: CLOCK, text: 'coalesce(actual_departure_time, dep_time)' },
    actual_arrival: { type: 'int', parse: CLOCK, text: 'coalesce(actual_arrival_time, arr_time)' },
    reported_delay: { type: 'int', text: 'arr_delay' },
    cancelled: 'boolean',
    distance: 'double',
  },
  derived: { year: 'CAST(coalesce(year(flight_date), year) AS INTEGER)' },
  key: ['flight_id'],
  invalid: {
    'flight date is missing or cannot be parsed': 'year IS NULL',
    'carrier code is missing': 'carrier_code IS NULL',
  },
};
