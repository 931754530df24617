import { type Model, string } from '../../../define/model.ts';
import { gold, LAP } from '../databases.ts';

export const fastLaps: Model = {
  database: gold,
  name: 'fast_laps',
  grain: 'One row for each lap under the standard_lap_millis setting.',
  key: ['source_file', 'source_row'],
  partitionBy: [],
  mayShrink: true,
  columns: { ...LAP, category: string('Fast Lap if under the fast_lap_millis setting, else Standard Lap.') },
  sql: `
    SELECT laps.*, CASE WHEN lap_time_millis < :fast_lap_millis THEN 'Fast Lap' ELSE 'Standard Lap' END AS category
    FROM laps
    WHERE lap_time_millis < :standard_lap_millis`,
};
