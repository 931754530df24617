import { double, int, string, type TableDefinition } from '../../../index.ts';
import { driver_id, grand_prix_name, race_date, round_number, year } from '../columns.ts';
import { CHAMPIONSHIP_ORDER } from './championship-order.ts';

const pointsIn = (sessionType: string): string =>
  `sum(CASE WHEN finishes.round_number = rounds.round_number AND session_type = '${sessionType}' THEN points ELSE 0 END)`;

export const championshipTracker: TableDefinition = {
  layer: 'gold',
  description:
    'One row for each driver after each round with results, from their first race of the season on.',
  key: ['year', 'round_number', 'driver_id'],
  partitionBy: ['year'],
  columns: {
    year,
    round_number,
    driver_id,
    grand_prix_name,
    race_date,
    driver_name: string('As at their latest race so far.'),
    team_name: string('The team of their latest race so far.'),
    finish_position: int('In this Grand Prix. NULL if absent or not classified.'),
    race_points: double('Scored in this Grand Prix.'),
    sprint_points: double("Scored in this weekend's sprint."),
    season_points_total: double('Scored up to and including this round.'),
    championship_position: int('After this round, with ties broken by countback.'),
    points_gap_to_leader: double("The leader's total less this driver's."),
  },
  sql: `
    WITH rounds AS (SELECT DISTINCT year, round_number FROM finishes),

    tables AS (
      SELECT rounds.year, rounds.round_number, driver_id,
        max_by(full_name, turn) AS driver_name,
        max_by(team_name, turn) AS team_name,
        min(CASE WHEN finishes.round_number = rounds.round_number THEN race_position END) AS finish_position,
        ${pointsIn('Race')} AS race_points,
        ${pointsIn('Sprint')} AS sprint_points,
        sum(points) AS season_points_total,
        rank() OVER (PARTITION BY rounds.year, rounds.round_number ORDER BY ${CHAMPIONSHIP_ORDER}) AS championship_position,
        max(sum(points)) OVER (PARTITION BY rounds.year, rounds.round_number) - sum(points) AS points_gap_to_leader
      FROM rounds
      JOIN finishes ON finishes.year = rounds.year AND finishes.round_number <= rounds.round_number
      GROUP BY rounds.year, rounds.round_number, driver_id
    )

    SELECT tables.*, weekends.grand_prix_name, weekends.race_date
    FROM tables
    JOIN weekends ON weekends.year = tables.year AND weekends.round_number = tables.round_number`,
};
