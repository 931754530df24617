import { type CheckDefinition, listed, warning } from '../../index.ts';
import { shortReplies } from './intermediate/season-gaps.ts';

/** Jolpica's rows find their ids by reference, so one that two things share is ambiguous. */
export const uniqueRef = (ref: string): CheckDefinition =>
  warning(`${ref} is unique`, `count(${ref}) OVER (PARTITION BY ${ref}) > 1`);

/** A query that names each race with a fault once. `faults` has a race_id, and `details` are aggregates over its rows. */
const byRace = (faults: string, details: string, rows = 'count(*)'): string => `
  SELECT races.race_year, races.round, races.race_name, ${details}, ${rows} AS failing_rows
  FROM (${faults}) AS faults
  JOIN staged_races AS races ON races.race_id = faults.race_id
  GROUP BY races.race_year, races.round, races.race_name, races.race_id`;

const CARS = `${listed('number')} AS cars`;

/** Drivers who shared a car share its position. */
export const oneCarInAPosition = (table: string): CheckDefinition => ({
  name: 'a position is given to one car',
  sql: byRace(
    `SELECT race_id, position FROM ${table} WHERE position IS NOT NULL GROUP BY race_id, position
    HAVING count(DISTINCT coalesce(number, -driver_id)) > 1`,
    `${listed('position')} AS positions`,
    '2 * count(*)',
  ),
});

export const possibleTimes = (source: string): CheckDefinition => ({
  name: 'a total time is long enough for the distance',
  sql: byRace(`SELECT race_id, number FROM staged_${source} WHERE has_impossible_time`, CARS),
});

export const filesAgree = (source: string): CheckDefinition => ({
  name: 'files that landed together agree on a result',
  sql: byRace(
    `SELECT * FROM staged_${source} WHERE rival_file IS NOT NULL`,
    `${CARS}, min(faults._path) AS used, min(rival_file) AS passed_over`,
  ),
});

const allPagesIn = (replies: string): CheckDefinition => ({
  name: 'no page of a reply is missing',
  sql: `SELECT *, total - rows_in_lake AS failing_rows FROM (${replies}) AS replies`,
});

export const allPagesOf = (table: string): CheckDefinition => allPagesIn(shortReplies(table));

/** These see to the sprints and the calendar too, since all decide whether a championship is final. */
export const SEASON_CHECKS: readonly CheckDefinition[] = [
  allPagesIn('SELECT * FROM missing_pages'),
  { name: 'a race that has been run has all its results', sql: 'SELECT * FROM season_gaps' },
];

export const allLaps: CheckDefinition = {
  name: 'a car has all the laps that it ran',
  sql: byRace(
    `WITH timed AS (SELECT race_id, driver_id, count(*) AS laps FROM lap_times GROUP BY race_id, driver_id)
    SELECT results.race_id, results.number, results.laps - coalesce(timed.laps, 0) AS missing
    FROM results
    LEFT JOIN timed ON timed.race_id = results.race_id AND timed.driver_id = results.driver_id
    WHERE results.race_id IN (SELECT race_id FROM timed) AND results.laps > coalesce(timed.laps, 0)`,
    `${CARS}, sum(missing) AS laps_missing`,
    'sum(missing)',
  ),
};

/** Against the standings after the last race in the lake. An adjustment is a known difference. */
export const agreesWithSupplied = (table: string, id: string, name: string): CheckDefinition => ({
  name: 'points equal the supplied standings',
  sql: `
    SELECT races.race_year, races.race_name AS after_race, supplied.${id}, own.${name}, own.total_points,
      supplied.points AS supplied_points
    FROM staged_standings AS supplied
    JOIN race_progress AS races ON races.race_id = supplied.race_id AND races.round = races.last_round
    LEFT JOIN ${table} AS own ON own.race_year = races.race_year AND own.${id} = supplied.${id}
    WHERE supplied.${id} IS NOT NULL AND own.adjustment IS NULL AND abs(coalesce(own.total_points, 0) - supplied.points) > 0.01`,
});
