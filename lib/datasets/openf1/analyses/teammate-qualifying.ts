import type { AnalysisDefinition } from '../../../index.ts';
import { season, year } from './season.ts';

export const teammateQualifying: AnalysisDefinition = {
  description: 'How often each driver was faster than their teammate in qualifying',
  parameters: { year },
  sql: `
    SELECT team_name, max_by(driver_name, round_number) AS driver_name,
      count(CASE WHEN gap_to_teammate_millis < 0 THEN 1 END) AS faster,
      count(CASE WHEN gap_to_teammate_millis > 0 THEN 1 END) AS slower,
      round(avg(gap_to_teammate_millis)) AS mean_gap_millis
    FROM f1_gold_db.driver_performance_summary_qualifying
    WHERE year = ${season('f1_gold_db.driver_performance_summary_qualifying')}
    GROUP BY team_name, driver_id
    ORDER BY team_name, faster DESC, driver_id`,
};
