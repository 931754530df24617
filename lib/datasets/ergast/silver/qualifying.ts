import { int, long, string, type TableDefinition, warning } from '../../../index.ts';
import { allPagesOf, oneCarInAPosition } from '../checks.ts';
import { constructor_id, DRIVER_IN_RACE, ORIGIN } from '../columns.ts';

export const qualifyingTable: TableDefinition = {
  layer: 'silver',
  description: 'One row for each driver in qualifying for a Grand Prix.',
  key: ['qualify_id'],
  partitionBy: ['race_year'],
  columns: {
    qualify_id: long("Ergast's number, else one derived from the race, the driver and the car."),
    ...DRIVER_IN_RACE,
    constructor_id,
    number: int('The car number.'),
    position: int('Before grid penalties.'),
    q1: string('The best lap of the first segment, such as 1:26.572.'),
    q2: string('The best lap of the second.'),
    q3: string('The best lap of the third.'),
    ...ORIGIN.columns,
  },
  checks: [
    warning('a driver qualifies once', 'count(*) OVER (PARTITION BY race_id, driver_id) > 1'),
    oneCarInAPosition('qualifying'),
    allPagesOf('qualifying'),
  ],
  sql: `SELECT *, ${ORIGIN.sql} FROM staged_qualifying`,
};
