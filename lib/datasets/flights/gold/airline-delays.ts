import { int, long, string, type TableDefinition, warning } from '../../../index.ts';
import { airline, carrier_code, year } from '../columns.ts';
import { COUNTRY_OF_AIRPORT } from '../vocabulary.ts';

export const airlineDelays: TableDefinition = {
  layer: 'gold',
  description: "One row for an airline's late arrivals in one country and year.",
  key: ['year', 'country', 'carrier_code'],
  partitionBy: ['year'],
  columns: {
    year,
    country: string('Of the destination. Unknown for an airport that is not listed.'),
    carrier_code,
    airline,
    delays: long('Arrivals one minute or more after schedule.'),
    total_minutes: long('The sum of those delays.'),
    min_minutes: int('The shortest.'),
    max_minutes: int('The longest.'),
  },
  checks: [warning('destinations are among the airports', "country = 'Unknown'")],
  sql: `
    WITH late AS (
      SELECT year, carrier_code, destination, count(*) AS delays, sum(arrival_delay_minutes) AS total_minutes,
        min(arrival_delay_minutes) AS min_minutes, max(arrival_delay_minutes) AS max_minutes
      FROM flights
      WHERE arrival_delay_minutes >= 1
      GROUP BY year, carrier_code, destination
    ),
    named AS (
      SELECT late.*, ${COUNTRY_OF_AIRPORT} AS country, coalesce(airlines.name, late.carrier_code) AS airline
      FROM late
      LEFT JOIN airports ON airports.airport_code = late.destination
      LEFT JOIN airlines ON airlines.carrier_code = late.carrier_code
    )
    SELECT year, country, carrier_code, airline, sum(delays) AS delays, sum(total_minutes) AS total_minutes,
      min(min_minutes) AS min_minutes, max(max_minutes) AS max_minutes
    FROM named
    GROUP BY year, country, carrier_code, airline`,
};
