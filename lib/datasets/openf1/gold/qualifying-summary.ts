import { boolean, double, int, secondsOf, string, type TableDefinition } from '../../../index.ts';
import { CAR_IN_SESSION, driver_id, round_number } from '../columns.ts';

export const qualifyingSummary: TableDefinition = {
  layer: 'gold',
  description: 'One row for each driver in the qualifying for a Grand Prix.',
  key: ['session_key', 'driver_number'],
  partitionBy: ['year'],
  columns: {
    ...CAR_IN_SESSION,
    round_number,
    driver_id,
    driver_name: string('As on the day.'),
    team_name: string('As on the day.'),
    qualifying_position: int('NULL if not classified.'),
    gap_to_pole_seconds: double("The time in the driver's last timed segment, less the pole lap."),
    made_q3: boolean('Whether the driver set a time in Q3.'),
    gap_to_teammate_millis: int('In the last segment in which both set a time. Negative is faster.'),
    season_avg_qualifying_position: double('The mean position up to and including this round.'),
  },
  sql: `
    WITH entries AS (
      SELECT results.*, sessions.round_number, drivers.driver_id, drivers.full_name, drivers.team_name
      FROM qualifying_results_silver AS results
      JOIN sessions_silver AS sessions ON sessions.session_key = results.session_key
      JOIN session_drivers_silver AS drivers
        ON drivers.session_key = results.session_key AND drivers.driver_number = results.driver_number
    ),

    duels AS (
      SELECT own.session_key, own.driver_number,
        max(coalesce(
          own.q3_time_millis - mate.q3_time_millis,
          own.q2_time_millis - mate.q2_time_millis,
          own.q1_time_millis - mate.q1_time_millis
        )) AS gap_millis
      FROM entries AS own
      JOIN entries AS mate
        ON mate.session_key = own.session_key AND mate.team_name = own.team_name
        AND mate.driver_number <> own.driver_number
      GROUP BY own.session_key, own.driver_number
    )

    SELECT year, grand_prix_name, entries.session_key, entries.driver_number, round_number, driver_id, team_name,
      full_name AS driver_name,
      position AS qualifying_position,
      ${secondsOf('gap_to_pole_millis')} AS gap_to_pole_seconds,
      qualifying_status = 'Q3' AS made_q3,
      duels.gap_millis AS gap_to_teammate_millis,
      avg(position) OVER (PARTITION BY year, driver_id ORDER BY round_number) AS season_avg_qualifying_position
    FROM entries
    LEFT JOIN duels ON duels.session_key = entries.session_key AND duels.driver_number = entries.driver_number`,
};
