import { string, type TableDefinition } from '../../../index.ts';
import { LAP } from '../columns.ts';

export const fastLaps: TableDefinition = {
  layer: 'gold',
  description: 'One row for each lap under the standard_lap_millis setting.',
  key: ['source_file', 'source_row'],
  mayShrink: true,
  columns: { ...LAP, category: string('Fast Lap if under the fast_lap_millis setting, else Standard Lap.') },
  sql: `
    SELECT laps.*, CASE WHEN lap_time_millis < :fast_lap_millis THEN 'Fast Lap' ELSE 'Standard Lap' END AS category
    FROM laps
    WHERE lap_time_millis < :standard_lap_millis`,
};
