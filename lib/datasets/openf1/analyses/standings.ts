import type { Analysis } from '../../../define/analysis.ts';
import { season, year } from './season.ts';

export const driversChampionship: Analysis = {
  name: 'driver-standings',
  description: "The drivers' championship",
  parameters: { year },
  sql: `
    SELECT year, rank, driver_name, team_name, total_points, wins, podiums
    FROM f1_gold_db.driver_standings
    WHERE year = ${season('f1_gold_db.driver_standings')}
    ORDER BY rank, driver_id`,
};

export const constructorsChampionship: Analysis = {
  name: 'constructor-standings',
  description: "The constructors' championship",
  parameters: { year },
  sql: `
    SELECT year, rank, team_name, total_points, wins, podiums
    FROM f1_gold_db.constructor_standings
    WHERE year = ${season('f1_gold_db.constructor_standings')}
    ORDER BY rank, team_name`,
};
