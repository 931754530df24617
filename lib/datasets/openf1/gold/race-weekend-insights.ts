import { boolean, countKnown, int, string, type TableDefinition } from '../../../index.ts';
import { sessionsHaveResults } from '../checks/results.ts';
import { grand_prix_name, race_date, round_number, sameCar, year } from '../columns.ts';

/** A session in which two cars are first has no row. */
const firstIn = (results: string, position: string): string => `
  SELECT results.session_key, min(drivers.driver_id) AS driver_id, min(drivers.full_name) AS full_name,
    min(drivers.team_name) AS team_name
  FROM ${results} AS results
  JOIN session_drivers_silver AS drivers ON ${sameCar('drivers', 'results')}
  WHERE results.${position} = 1
  GROUP BY results.session_key
  HAVING count(*) = 1`;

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
    lead_changes: int(
      'Laps that ended with another leader than the lap before. NULL unless every lap has a known leader.',
    ),
    safety_car_laps: int("The leader's laps under SC or VSC. NULL unless every lap has a known leader."),
  },
  checks: [sessionsHaveResults],
  sql: `
    WITH poles AS (${firstIn('qualifying_results_silver', 'position')}),

    winners AS (${firstIn('scored_results', 'classified_position')}),

    outcomes AS (
      SELECT session_key,
        ${countKnown("standardized_status = 'Finished'")} AS total_finishers,
        ${countKnown("standardized_status NOT IN ('Finished', 'Disqualified', 'Did Not Start', 'Not Classified')")} AS dnf_count
      FROM race_results_silver
      GROUP BY session_key
    ),

    leaders AS (
      SELECT session_key, lap_number, track_status,
        driver_number <> lag(driver_number) OVER (PARTITION BY session_key ORDER BY lap_number) AS took_the_lead
      FROM laps_silver
      WHERE position_at_lap = 1
    ),

    distances AS (
      SELECT session_key, max(greatest(laps_finished, crossings)) AS laps FROM lap_coverage GROUP BY session_key
    ),

    at_the_front AS (
      SELECT session_key,
        count(CASE WHEN took_the_lead THEN 1 END) AS lead_changes,
        ${countKnown("track_status IN ('SC', 'VSC')")} AS safety_car_laps
      FROM leaders
      JOIN distances USING (session_key)
      GROUP BY session_key, distances.laps
      HAVING count(*) = max(lap_number) AND count(*) >= distances.laps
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
