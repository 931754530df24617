import { boolean, date, double, int, long, string, type TableDefinition, warning } from '../../../index.ts';
import { carrier_code, tail_number, year } from '../columns.ts';

const DAY_SECONDS = 24 * 3600;
/** An arrival more than this far ahead of its schedule on the clock was on the next day. */
const EARLIEST_SECONDS = 3 * 3600;

const minutes = (seconds: string): string => `floor(CAST(${seconds} AS DOUBLE) / 60)`;
const minuteOfDay = (seconds: string): string => minutes(`${seconds} % ${DAY_SECONDS}`);

// Two days are added because a remainder keeps its sign, and hours run on past 24.
const CLOCK_DELAY = minutes(
  `(actual_arrival - scheduled_arrival + ${EARLIEST_SECONDS + 2 * DAY_SECONDS}) % ${DAY_SECONDS} - ${EARLIEST_SECONDS}`,
);

export const flightsSilver: TableDefinition = {
  layer: 'silver',
  description: 'One row for each flight, flown or not.',
  key: ['source_file', 'source_row'],
  partitionBy: ['year'],
  columns: {
    year,
    flight_id: long("The file's own id, where it has one. The latest row with an id in a year wins."),
    flight_date: date('The day of the scheduled departure.'),
    carrier_code,
    flight_number: int("The airline's number for it."),
    tail_number,
    origin: string('The airport that it left.'),
    destination: string('The airport that it was bound for.'),
    scheduled_departure_minute: int('Minutes after local midnight, 0 to 1439.'),
    actual_departure_minute: int('Minutes after local midnight, 0 to 1439.'),
    scheduled_arrival_minute: int('Minutes after local midnight, 0 to 1439.'),
    actual_arrival_minute: int('Minutes after local midnight, 0 to 1439.'),
    arrival_delay_minutes: int(
      'As reported, else by the clock. Negative if early. NULL if cancelled, diverted or without an arrival.',
    ),
    cancelled: boolean('NULL where the file does not say.'),
    distance: double('Miles.'),
    source_file: string('The bronze file that it came from.'),
    source_row: long('Its row in that file.'),
    diverted: boolean('Whether it landed at another airport first. NULL where the file does not say.'),
  },
  checks: [warning('origin and destination are known', 'origin IS NULL OR destination IS NULL')],
  sql: `
    SELECT year, flight_id, flight_date, upper(carrier_code) AS carrier_code, flight_number,
      upper(tail_number) AS tail_number, upper(origin) AS origin, upper(destination) AS destination,
      ${minuteOfDay('scheduled_departure')} AS scheduled_departure_minute,
      ${minuteOfDay('actual_departure')} AS actual_departure_minute,
      ${minuteOfDay('scheduled_arrival')} AS scheduled_arrival_minute,
      ${minuteOfDay('actual_arrival')} AS actual_arrival_minute,
      CASE WHEN cancelled OR diverted THEN NULL ELSE coalesce(reported_delay, ${CLOCK_DELAY}) END AS arrival_delay_minutes,
      cancelled, diverted, distance, _path AS source_file, _row AS source_row
    FROM staged_flights`,
};
