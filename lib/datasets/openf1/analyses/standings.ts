import type { AnalysisDefinition } from '../../../index.ts';
import { season, year } from './season.ts';

export const driversChampionship: AnalysisDefinition = {
  description: "The drivers' championship",
  parameters: { year },
  sql: `
    SELECT year, rank, driver_name, team_name, total_points, wins, podiums, is_provisional
    FROM f1_gold_db.driver_standings
    WHERE year = ${season('f1_gold_db.driver_standings')}
    ORDER BY rank, driver_id`,
};

export const constructorsChampionship: AnalysisDefinition = {
  description: "The constructors' championship",
  parameters: { year },
  sql: `
    SELECT year, rank, team_name, total_points, wins, podiums, is_provisional
    FROM f1_gold_db.constructor_standings
    WHERE year = ${season('f1_gold_db.constructor_standings')}
    ORDER BY rank, team_name`,
};
