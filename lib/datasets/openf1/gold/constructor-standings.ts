import { string, type TableDefinition } from '../../../index.ts';
import { year } from '../columns.ts';
import { STANDINGS } from './standings-columns.ts';

export const constructorStandings: TableDefinition = {
  layer: 'gold',
  description: "One row for each team in a season's championship.",
  key: ['year', 'team_name'],
  partitionBy: ['year'],
  columns: {
    year,
    team_name: string('Points go to the team that a driver raced for on the day.'),
    ...STANDINGS.columns,
  },
  sql: `
    SELECT year, team_name, ${STANDINGS.sql}
    FROM finishes
    JOIN season_progress USING (year)
    WHERE team_name IS NOT NULL
    GROUP BY year, team_name`,
};
