import { type Model, string } from '../../../define/model.ts';
import { carrier_code, silver } from '../databases.ts';

export const airlinesSilver: Model = {
  database: silver,
  name: 'airlines',
  grain: 'One row for each airline code. Where a code is listed twice, the last wins.',
  key: ['carrier_code'],
  partitionBy: [],
  columns: {
    carrier_code,
    name: string("The airline's name."),
    country: string('Where it is based. US and USA are United States.'),
  },
  sql: 'SELECT carrier_code, name, country FROM staged_airlines',
};
