import { long, string, type TableDefinition } from '../../../index.ts';
import { airline, carrier_code, manufacturer, model, year } from '../columns.ts';
import { COUNTRY_OF_AIRPORT } from '../vocabulary.ts';

export const airlineFleets: TableDefinition = {
  layer: 'gold',
  description: 'One row for each aircraft model that an airline flew from one country in a year.',
  key: ['year', 'country', 'carrier_code', 'manufacturer', 'model'],
  partitionBy: ['year'],
  columns: {
    year,
    country: string('Of the origin. Unknown for an airport that is not listed.'),
    carrier_code,
    airline,
    manufacturer,
    model,
    flights: long('Flights listed with an aircraft of that model.'),
  },
  sql: `
    WITH departures AS (
      SELECT year, carrier_code, origin, tail_number, count(*) AS flights
      FROM flights
      GROUP BY year, carrier_code, origin, tail_number
    ),
    named AS (
      SELECT departures.year, departures.carrier_code, departures.flights, aircraft.manufacturer, aircraft.model,
        ${COUNTRY_OF_AIRPORT} AS country, coalesce(airlines.name, departures.carrier_code) AS airline
      FROM departures
      JOIN aircraft ON aircraft.tail_number = departures.tail_number AND aircraft.model_name IS NOT NULL
      LEFT JOIN airports ON airports.airport_code = departures.origin
      LEFT JOIN airlines ON airlines.carrier_code = departures.carrier_code
    )
    SELECT year, country, carrier_code, airline, manufacturer, model, sum(flights) AS flights
    FROM named
    GROUP BY year, country, carrier_code, airline, manufacturer, model`,
};
