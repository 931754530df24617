import { string, type TableDefinition } from '../../../index.ts';
import { driver_id, year } from '../columns.ts';
import { STANDINGS } from './standings-columns.ts';

export const driverStandings: TableDefinition = {
  layer: 'gold',
  description: "One row for each driver in a season's championship.",
  key: ['year', 'driver_id'],
  partitionBy: ['year'],
  columns: {
    year,
    driver_id,
    driver_name: string('As at their latest race.'),
    team_name: string('The team of their latest race.'),
    ...STANDINGS.columns,
  },
  sql: `
    SELECT year, driver_id,
      max_by(full_name, turn) AS driver_name,
      max_by(team_name, turn) AS team_name,
      ${STANDINGS.sql}
    FROM finishes
    JOIN season_progress USING (year)
    GROUP BY year, driver_id`,
};
