import type { SourceColumnDefinition, SourceDefinition } from '../../../index.ts';

const WHOLE = `CAST(replace(:text, ',', '.') AS INTEGER)`;

/**
 * Seconds after midnight, from `10:05:00`, `10:05`, `1005`, `5` or `10:05 PM`. Hours run on past 24.
 * The first form is tried without a pattern, which halves its cost.
 */
const CLOCK = `coalesce(CASE WHEN :text LIKE '__:__:__' THEN epoch(TRY_CAST(:text AS TIME)) END, CASE
  WHEN regexp_full_match(:text, '[0-4]?\\d:[0-5]\\d(:[0-5]\\d(\\.\\d+)?)?') THEN epoch(CAST(:text AS INTERVAL))
  WHEN regexp_full_match(:text, '(([0-4]?\\d)?[0-5])?\\d([.,]0+)?')
    THEN ${WHOLE} // 100 * 3600 + ${WHOLE} % 100 * 60
  ELSE epoch(CAST(try_strptime(:text, ['%I:%M %p', '%I:%M:%S %p']) AS TIME))
  END)`;

const clock = (...from: string[]): SourceColumnDefinition => ({ type: 'int', parse: CLOCK, from });

const code = (...from: string[]): SourceColumnDefinition => ({ type: 'string', from });

// BTS's download page writes 2 January as `1/2/2024 12:00:00 AM`.
const FLIGHT_DATE = `coalesce(
  flight_date,
  replace(year || '-' || month || '-' || day_of_month, '.0', ''),
  strftime(try_strptime(fl_date, '%m/%d/%Y %I:%M:%S %p'), '%Y-%m-%d'),
  fl_date)`;

/** The layout with a `flight_id`, the ASA Data Expo's, both of BTS's, Kaggle's for 2015, and nycflights13. */
export const flights: SourceDefinition = {
  aliases: ['ontime', 'on_time'],
  verbatim: false,
  required: [],
  requiredAny: ['carrier_code'],
  distinctive: ['flight_date', 'fl_date', 'day_of_month', 'origin'],
  fields: ['flight_date', 'fl_date', 'month', 'sched_dep_time'],
  columns: {
    flight_id: 'long',
    flight_date: { type: 'date', precision: 'milliseconds', text: FLIGHT_DATE },
    year: 'int',
    day_of_month: { type: 'int', from: ['day_of_month', 'day'] },
    // The operating airline before the marketing one, and a code before what may be a name.
    carrier_code: code(
      ...['carrier_code', 'unique_carrier', 'op_unique_carrier', 'reporting_airline', 'operating_airline'],
      ...['op_carrier', 'carrier', 'iata_code_reporting_airline', 'mkt_unique_carrier'],
      ...['airline_code', 'airline'],
    ),
    flight_number: {
      type: 'int',
      from: [
        ...['flight_number', 'flight_num', 'op_carrier_fl_num', 'flight_number_reporting_airline'],
        ...['flight_number_operating_airline', 'fl_num', 'fl_number', 'flight'],
      ],
    },
    tail_number: code('tail_number', 'tail_num'),
    origin: code('origin', 'origin_airport'),
    destination: code('destination', 'dest', 'destination_airport'),
    scheduled_departure: clock(
      ...['scheduled_depature_time', 'scheduled_departure_time', 'scheduled_departure'],
      ...['crs_dep_time', 'sched_dep_time'],
    ),
    scheduled_arrival: clock('scheduled_arrival_time', 'scheduled_arrival', 'crs_arr_time', 'sched_arr_time'),
    actual_departure: clock('actual_departure_time', 'departure_time', 'dep_time'),
    actual_arrival: clock('actual_arrival_time', 'arrival_time', 'arr_time'),
    reported_delay: { type: 'int', from: ['arr_delay', 'arrival_delay'] },
    cancelled: 'boolean',
    diverted: 'boolean',
    distance: 'double',
    nyc_schedule: { type: 'string', text: 'sched_dep_time' },
  },
  derived: {
    year: 'CAST(coalesce(year(flight_date), year) AS INTEGER)',
    // nycflights13 has neither flag: a cancelled flight has no departure, and a diverted one no delay.
    cancelled: 'coalesce(cancelled, CASE WHEN nyc_schedule IS NOT NULL THEN actual_departure IS NULL END)',
    diverted: `coalesce(diverted,
      CASE WHEN nyc_schedule IS NOT NULL THEN actual_arrival IS NOT NULL AND reported_delay IS NULL END)`,
  },
  key: ['flight_id'],
  invalid: {
    'flight date is missing or cannot be parsed': 'year IS NULL',
    'carrier code is missing': 'carrier_code IS NULL',
  },
};
