import type { AnalysisDefinition } from '../../../index.ts';
import { season, year } from './season.ts';

export const raceResult: AnalysisDefinition = {
  description: 'The result of one Grand Prix, with pace and stops',
  parameters: {
    year,
    grand_prix: { type: 'text', description: 'its slug, such as sao_paulo (default: the latest)' },
  },
  sql: `
    WITH races AS (
      SELECT * FROM f1_gold_db.driver_performance_summary_race
      WHERE year = ${season('f1_gold_db.driver_performance_summary_race')}
        AND grand_prix_name = coalesce(:grand_prix, grand_prix_name)
    )

    SELECT grand_prix_name, finish_position, driver_name, team_name, grid_position, race_points, pit_stops,
      median_green_lap_millis
    FROM races
    WHERE round_number = (SELECT max(round_number) FROM races)
    ORDER BY finish_position, driver_number`,
};
