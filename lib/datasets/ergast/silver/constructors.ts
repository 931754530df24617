import { string, type TableDefinition } from '../../../index.ts';
import { uniqueRef } from '../checks.ts';
import { constructor_id, ORIGIN } from '../columns.ts';

export const constructorsTable: TableDefinition = {
  layer: 'silver',
  description: 'One row for each constructor.',
  key: ['constructor_id'],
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
