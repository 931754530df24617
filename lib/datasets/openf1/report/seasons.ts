import { groupBy } from '../../../collections.ts';
import type { ReadRows } from '../../../define/panel.ts';
import type { Season } from './contents.ts';

/** An expression on sessions_silver. */
export const WEEKEND_NAME = 'coalesce(meeting_name, location, grand_prix_name)';

/** A car whose driver is not known has an id such as CAR_5, which is too long for a chart. */
export const codeOf = (id: string): string => `replace(${id}, 'CAR_', '#')`;

const DRIVER_NAME = "coalesce(driver_name, replace(driver_id, 'CAR_', 'Car '))";

const ROUNDS = `
  WITH weekends AS (
    SELECT year, round_number, max(${WEEKEND_NAME}) AS name,
      max(session_key) FILTER (session_type = 'Race') AS raceKey
    FROM f1_silver_db.sessions_silver GROUP BY ALL
  )
  SELECT year, round_number AS round, name, race_date AS date, raceKey, pole_position_driver AS pole,
    race_winner_driver AS winner, race_winner_team AS team
  FROM weekends LEFT JOIN f1_gold_db.race_weekend_insights USING (year, round_number)
  ORDER BY year, round`;

const COLOURS = `
  SELECT year, team_name AS team, arg_max(team_colour, (session_key, driver_number)) AS colour
  FROM f1_silver_db.session_drivers_silver WHERE team_name IS NOT NULL GROUP BY ALL ORDER BY team`;

const DRIVERS = `
  WITH tracked AS (
    SELECT year, driver_id, list([round_number, season_points_total] ORDER BY round_number) AS progress
    FROM f1_gold_db.championship_tracker GROUP BY ALL
  )
  SELECT year, ${codeOf('driver_id')} AS code, ${DRIVER_NAME} AS name, team_name AS team,
    rank, total_points AS points, wins, podiums, is_provisional AS provisional, coalesce(progress, []) AS progress
  FROM f1_gold_db.driver_standings LEFT JOIN tracked USING (year, driver_id)
  ORDER BY rank, code`;

const TEAMS = `
  SELECT year, team_name AS team, rank, total_points AS points, wins, podiums, is_provisional AS provisional
  FROM f1_gold_db.constructor_standings ORDER BY rank, team`;

const DUELS = `
  WITH timed AS (
    SELECT year, session_key, team_name, driver_id, ${DRIVER_NAME} AS name,
      gap_to_teammate_millis AS gap
    FROM f1_gold_db.driver_performance_summary_qualifying WHERE gap IS NOT NULL
  ),
  pairs AS (
    SELECT one.year, team_name AS team, [${codeOf('one.driver_id')}, ${codeOf('other.driver_id')}] AS codes,
      [max(one.name), max(other.name)] AS names,
      [count_if(one.gap < 0), count_if(one.gap > 0)] AS faster, median(one.gap) AS medianGapMillis
    FROM timed AS one JOIN timed AS other USING (session_key, team_name)
    WHERE one.driver_id <> other.driver_id GROUP BY ALL
  )
  SELECT * FROM pairs
  WHERE (faster[1], codes[2]) > (faster[2], codes[1])
  ORDER BY team, faster[1] + faster[2] DESC, codes`;

export async function readSeasons(read: ReadRows): Promise<Season[]> {
  async function byYear<Part extends Exclude<keyof Season, 'year'>>(sql: string) {
    const rows = await read<Season[Part][number] & { year: number }>(sql);
    return groupBy(rows, ({ year }) => year);
  }
  const [rounds, colours, drivers, teams, duels] = await Promise.all([
    byYear<'rounds'>(ROUNDS),
    byYear<'colours'>(COLOURS),
    byYear<'drivers'>(DRIVERS),
    byYear<'teams'>(TEAMS),
    byYear<'duels'>(DUELS),
  ]);
  return [...rounds].map(([year, rounds]) => ({
    year,
    rounds,
    colours: colours.get(year) ?? [],
    drivers: drivers.get(year) ?? [],
    teams: teams.get(year) ?? [],
    duels: duels.get(year) ?? [],
  }));
}
