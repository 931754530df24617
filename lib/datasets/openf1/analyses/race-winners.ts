import type { AnalysisDefinition } from '../../../index.ts';
import { season, year } from './season.ts';

export const raceWinners: AnalysisDefinition = {
  description: 'Pole, winner and incidents of each Grand Prix',
  parameters: { year },
  sql: `
    SELECT round_number, grand_prix_name, race_date, pole_position_driver, race_winner_driver,
      dnf_count, lead_changes, safety_car_laps
    FROM f1_gold_db.race_weekend_insights
    WHERE year = ${season('f1_gold_db.race_weekend_insights')}
    ORDER BY round_number`,
};
