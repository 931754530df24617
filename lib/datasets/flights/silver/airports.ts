import { double, string, type TableDefinition, warning } from '../../../index.ts';

export const airportsSilver: TableDefinition = {
  layer: 'silver',
  description: 'One row for each airport.',
  key: ['airport_code'],
  columns: {
    airport_code: string('Its IATA code, in capitals.'),
    name: string("The airport's name."),
    city: string('The city that it serves.'),
    state: string('Its state or province.'),
    country: string('US and USA are United States.'),
    latitude: double('Degrees north.'),
    longitude: double('Degrees east.'),
  },
  checks: [warning('country is known', 'country IS NULL')],
  sql: 'SELECT airport_code, name, city, state, country, latitude, longitude FROM staged_airports',
};
