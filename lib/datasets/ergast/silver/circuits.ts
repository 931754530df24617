import { double, int, string, type TableDefinition, warning } from '../../../index.ts';
import { uniqueRef } from '../checks.ts';
import { circuit_id, ORIGIN } from '../columns.ts';

export const circuitsTable: TableDefinition = {
  layer: 'silver',
  description: 'One row for each circuit.',
  key: ['circuit_id'],
  columns: {
    circuit_id,
    circuit_ref: string('Its text reference, such as monza.'),
    name: string('Its full name.'),
    location: string('The nearest town.'),
    country: string('As reported.'),
    latitude: double('In degrees.'),
    longitude: double('In degrees.'),
    altitude: int('In metres. Jolpica does not give it.'),
    ...ORIGIN.columns,
  },
  checks: [
    uniqueRef('circuit_ref'),
    warning('coordinates are on the globe', 'abs(latitude) > 90 OR abs(longitude) > 180'),
  ],
  sql: `SELECT *, ${ORIGIN.sql} FROM staged_circuits`,
};
