import type { AnalysisDefinition } from '../../../index.ts';

export const paceByDriver: AnalysisDefinition = {
  description: 'The drivers with the most quick laps',
  sql: `
    SELECT driver_id, driver_name, team_name, lap_count, total_laps, all_fast_laps
    FROM pace_gold.driver_pace
    ORDER BY lap_count DESC, best_lap_millis, driver_id`,
};
