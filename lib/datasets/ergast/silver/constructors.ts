import { type Model, string } from '../../../define/model.ts';
import { constructor_id, ORIGIN, processed } from '../databases.ts';
import { uniqueRef } from './unique-ref.ts';

export const constructorsTable: Model = {
  database: processed,
  name: 'constructors',
  grain: 'One row for each constructor.',
  key: ['constructor_id'],
  partitionBy: [],
  columns: {
    constructor_id,
    constructor_ref: string('Its text reference, such as red_bull.'),
    name: string('With the engine for some of the early ones, such as Lotus-Climax.'),
    nationality: string('As reported.'),
    ...ORIGIN.columns,
  },
  checks: [uniqueRef('constructor_ref')],
  sql: `SELECT *, ${ORIGIN.sql} FROM staged_constructors`,
};
