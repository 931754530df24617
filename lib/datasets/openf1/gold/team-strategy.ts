import { double, int, medians, secondsOf, string, type TableDefinition } from '../../../index.ts';
import { grand_prix_name, round_number, session_key, year } from '../columns.ts';

export const teamStrategy: TableDefinition = {
  layer: 'gold',
  description: 'One row for each team in a Grand Prix.',
  key: ['session_key', 'team_name'],
  partitionBy: ['year'],
  columns: {
    year,
    grand_prix_name,
    session_key,
    team_name: string('As on the day.'),
    round_number,
    team_total_points: double('Validated points from this Grand Prix. NULL without results.'),
    pit_stops: int('Visits to the pit lane by its cars. NULL if the race has no pit data.'),
    median_pit_duration: double('Seconds in the pit lane, leaving out waits under a red flag.'),
    undercut_attempts: int('NULL if the race lacks the laps or the track status to tell.'),
    successful_undercuts: int("Attempts that were ahead at the end of the rival's out-lap."),
  },
  sql: `
    WITH teams AS (
      SELECT drivers.year, drivers.grand_prix_name, sessions.round_number, drivers.session_key, drivers.team_name,
        sum(results.validated_points) AS team_total_points
      FROM session_drivers_silver AS drivers
      JOIN sessions_silver AS sessions ON sessions.session_key = drivers.session_key
      LEFT JOIN race_results_silver AS results
        ON results.session_key = drivers.session_key AND results.driver_number = drivers.driver_number
      WHERE sessions.session_type = 'Race' AND drivers.team_name IS NOT NULL
      GROUP BY 1, 2, 3, 4, 5
    ),

    stops AS (
      SELECT stops.*, drivers.team_name, round(stops.pit_duration * 1000) AS pit_millis
      FROM pitstops_silver AS stops
      JOIN session_drivers_silver AS drivers
        ON drivers.session_key = stops.session_key AND drivers.driver_number = stops.driver_number
    ),

    races AS (
      SELECT session_key, bool_or(track_status IS NOT NULL AND positions_lost_gained IS NOT NULL) AS can_tell
      FROM stops
      GROUP BY session_key
    ),

    counts AS (
      SELECT session_key, team_name, count(*) AS stops,
        count(CASE WHEN undercut_attempt THEN 1 END) AS attempts,
        count(CASE WHEN undercut_successful THEN 1 END) AS successes
      FROM stops
      GROUP BY session_key, team_name
    ),

    durations AS (${medians('pit_millis', 'stops', 'session_key, team_name', "track_status IS DISTINCT FROM 'RED'")})

    SELECT teams.*,
      CASE WHEN races.session_key IS NOT NULL THEN coalesce(counts.stops, 0) END AS pit_stops,
      ${secondsOf('durations.median')} AS median_pit_duration,
      CASE WHEN races.can_tell THEN coalesce(counts.attempts, 0) END AS undercut_attempts,
      CASE WHEN races.can_tell THEN coalesce(counts.successes, 0) END AS successful_undercuts
    FROM teams
    LEFT JOIN races ON races.session_key = teams.session_key
    LEFT JOIN counts ON counts.session_key = teams.session_key AND counts.team_name = teams.team_name
    LEFT JOIN durations ON durations.session_key = teams.session_key AND durations.team_name = teams.team_name`,
};
