import { secondsOf, type TableDefinition, warning } from '../../../index.ts';
import { LAP } from '../columns.ts';

export const lapsSilver: TableDefinition = {
  layer: 'silver',
  description: 'One row for each lap. Equal rows are separate laps.',
  key: ['source_file', 'source_row'],
  columns: LAP,
  checks: [warning('lap has a time', 'lap_time_millis IS NULL')],
  sql: `
    SELECT driver_id, driver_name, team_name, ${secondsOf('lap_time')} AS lap_time, lap_time AS lap_time_millis,
      _path AS source_file, _row AS source_row
    FROM staged_laps`,
};
