import { int, string, type TableDefinition, warning } from '../../../index.ts';
import { allLaps, allPagesOf } from '../checks.ts';
import { DRIVER_IN_RACE, ORIGIN } from '../columns.ts';

export const lapTimesTable: TableDefinition = {
  layer: 'silver',
  description: 'One row for each lap that a driver completed in a Grand Prix.',
  key: ['race_id', 'driver_id', 'lap'],
  partitionBy: ['race_year'],
  targetFileMegabytes: 256,
  columns: {
    ...DRIVER_IN_RACE,
    lap: int('From 1.'),
    position: int('The running order at the line.'),
    time: string('As reported, such as 1:38.603.'),
    milliseconds: int('The lap time.'),
    ...ORIGIN.columns,
  },
  // The shortest laps, at Sakhir in 2020, took 55 s.
  checks: [
    warning('a lap takes at least 50 s', 'milliseconds IS NULL OR milliseconds < 50000'),
    allLaps,
    allPagesOf('lap_times'),
  ],
  sql: `SELECT *, ${ORIGIN.sql} FROM staged_lap_times`,
};
