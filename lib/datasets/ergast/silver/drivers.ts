import { date, int, type Model, string } from '../../../define/model.ts';
import { driver_id, ORIGIN, processed } from '../databases.ts';
import { uniqueRef } from './unique-ref.ts';

export const driversTable: Model = {
  database: processed,
  name: 'drivers',
  grain: 'One row for each driver.',
  key: ['driver_id'],
  partitionBy: [],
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
