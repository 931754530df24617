import { int, string, type TableDefinition, warning } from '../../../index.ts';
import { allPagesOf } from '../checks.ts';
import { DRIVER_IN_RACE, ORIGIN } from '../columns.ts';

export const pitStopsTable: TableDefinition = {
  layer: 'silver',
  description: 'One row for each pit stop in a Grand Prix.',
  key: ['race_id', 'driver_id', 'stop'],
  partitionBy: ['race_year'],
  columns: {
    ...DRIVER_IN_RACE,
    stop: int("Counts the driver's stops from 1."),
    lap: int('The lap on which the car came in.'),
    time: string('The local time of day.'),
    duration: string('Time in the pit lane as reported: 26.898, or 16:44.718 under a red flag.'),
    milliseconds: int('Time in the pit lane.'),
    ...ORIGIN.columns,
  },
  checks: [warning('a stop takes at least a second', 'milliseconds < 1000'), allPagesOf('pit_stops')],
  sql: `SELECT *, ${ORIGIN.sql} FROM staged_pit_stops`,
};
