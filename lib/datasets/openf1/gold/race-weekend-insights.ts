import { boolean, countKnown, int, string, type TableDefinition } from '../../../index.ts';
import { grand_prix_name, race_date, round_number, year } from '../columns.ts';

const firstIn = (results: string, where = 'true'): string => `
  SELECT results.session_key,
    min_by(drivers.driver_id, drivers.driver_number) AS driver_id,
    min_by(drivers.full_name, drivers.driver_number) AS full_name,
    min_by(drivers.team_name, drivers.driver_number) AS team_name
  FROM ${results} AS results
  JOIN session_drivers_silver AS drivers
    ON drivers.session_key = results.session_key AND drivers.driver_number = results.driver_number
  WHERE results.position = 1 AND ${where}
  GROUP BY results.session_key`;

export const raceWeekendInsights: TableDefinition = {
  layer: 'gold',
  description: 'One row for each weekend. What it has no data for yet is NULL.',
  key: ['year', 'round_number'],
  partitionBy: ['year'],
  columns: {
    year,
    round_number,
    grand_prix_name,
    race_date,
    pole_position_driver: string('First in qualifying, before any grid penalty.'),
    race_winner_driver: string('First in the Grand Prix.'),
    race_winner_team: string("The winner's team."),
    pole_to_win: boolean('Whether they are the same person.'),
    total_finishers: int('Cars that took the flag and were classified, lapped ones too.'),
    dnf_count: int('Cars that started and retired, even if classified.'),
    lead_changes: int('Laps that ended with another leader than the lap before.'),
    safety_car_laps: int("The leader's laps under SC or VSC."),
  },
  sql: `
    WITH poles AS (${firstIn('qualifying_results_silver')}),

    winners AS (${firstIn('race_results_silver', "results.standardized_status IS DISTINCT FROM 'Disqualified'")}),

    outcomes AS (
      SELECT session_key,
        ${countKnown("standardized_status = 'Finished'")} AS total_finishers,
        ${countKnown("standardized_status NOT IN ('Finished', 'Disqualified', 'Did Not Start', 'Not Classified')")} AS dnf_count
      FROM race_results_silver
      GROUP BY session_key
    ),

    leaders AS (
      SELECT session_key, track_status,
        driver_number <> lag(driver_number) OVER (PARTITION BY session_key ORDER BY lap_number) AS took_the_lead
      FROM laps_silver
      WHERE position_at_lap = 1
    ),

    at_the_front AS (
      SELECT session_key,
        count(CASE WHEN took_the_lead THEN 1 END) AS lead_changes,
        ${countKnown("track_status IN ('SC', 'VSC')")} AS safety_car_laps
      FROM leaders
      GROUP BY session_key
    )

    SELECT weekends.year, weekends.round_number, weekends.grand_prix_name, weekends.race_date,
      poles.full_name AS pole_position_driver,
      winners.full_name AS race_winner_driver,
      winners.team_name AS race_winner_team,
      poles.driver_id = winners.driver_id AS pole_to_win,
      outcomes.total_finishers, outcomes.dnf_count, at_the_front.lead_changes, at_the_front.safety_car_laps
    FROM weekends
    LEFT JOIN poles ON poles.session_key = weekends.qualifying_session_key
    LEFT JOIN winners ON winners.session_key = weekends.race_session_key
    LEFT JOIN outcomes ON outcomes.session_key = weekends.race_session_key
    LEFT JOIN at_the_front ON at_the_front.session_key = weekends.race_session_key`,
};
