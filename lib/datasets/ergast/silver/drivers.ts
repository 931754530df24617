import { date, int, string, type TableDefinition } from '../../../index.ts';
import { uniqueRef } from '../checks.ts';
import { driver_id, ORIGIN } from '../columns.ts';

export const driversTable: TableDefinition = {
  layer: 'silver',
  description: 'One row for each driver.',
  key: ['driver_id'],
  columns: {
    driver_id,
    driver_ref: string('Their text reference, such as max_verstappen.'),
    number: int('Their permanent number, for those who raced from 2014.'),
    code: string('Three letters, for recent drivers.'),
    name: string('Forename and surname.'),
    dob: date('Date of birth.'),
    nationality: string('As reported.'),
    ...ORIGIN.columns,
  },
  checks: [uniqueRef('driver_ref')],
  sql: `SELECT *, ${ORIGIN.sql} FROM staged_drivers`,
};
