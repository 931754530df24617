import { string, type TableDefinition } from '../../../index.ts';
import { carrier_code } from '../columns.ts';

export const airlinesSilver: TableDefinition = {
  layer: 'silver',
  description: 'One row for each airline code. Where a code is listed twice, the last wins.',
  key: ['carrier_code'],
  columns: {
    carrier_code,
    name: string("The airline's name."),
    country: string('Where it is based. US and USA are United States.'),
  },
  sql: 'SELECT carrier_code, name, country FROM staged_airlines',
};
