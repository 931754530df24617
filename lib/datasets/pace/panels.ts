import type { Question } from '../../index.ts';

export const panels: readonly Question[] = [
  {
    title: 'Quick laps by driver',
    note: 'A quick lap is under standard_lap_millis. All fast means that each was under fast_lap_millis too.',
    chart: { type: 'bar', x: 'driver', y: 'quick_laps', axis: 'Quick laps' },
    sql: `
      SELECT coalesce(driver_name, driver_id) AS driver, team_name AS team, lap_count AS quick_laps,
        total_laps AS all_laps, all_fast_laps AS all_fast, best_lap_millis / 1000 AS best_seconds
      FROM pace_gold.driver_pace ORDER BY lap_count DESC, best_lap_millis, driver_id`,
  },
];
