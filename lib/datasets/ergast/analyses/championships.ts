import type { AnalysisDefinition } from '../../../index.ts';
import { BETWEEN_YEARS, YEARS } from './years.ts';

const DRIVERS = 'f1_presentation.driver_standings';
const CONSTRUCTORS = 'f1_presentation.constructor_standings';

const officialTable = (whose: string, table: string, name: string): AnalysisDefinition => ({
  description: `The official ${whose}' table of any season`,
  parameters: { year: { type: 'integer', description: 'the season (default: the latest)' } },
  sql: `
    SELECT race_year, rank, ${name}, total_points, points_scored, wins, adjustment, is_provisional
    FROM ${table}
    WHERE race_year = coalesce(:year, (SELECT max(race_year) FROM ${table}))
    ORDER BY rank NULLS LAST, ${name}`,
});

export const driversChampionship = officialTable('drivers', DRIVERS, 'driver_name');
export const constructorsChampionship = officialTable('constructors', CONSTRUCTORS, 'team');

export const CHAMPIONS = `
    WITH teams AS (SELECT race_year AS season, team, total_points AS team_points FROM ${CONSTRUCTORS} WHERE rank = 1)

    SELECT race_year, driver_name, total_points, wins, team, team_points, NOT is_provisional AS season_over
    FROM ${DRIVERS}
    LEFT JOIN teams ON teams.season = race_year
    WHERE rank = 1`;

export const champions: AnalysisDefinition = {
  description: "Each season's champions, or its leaders until all its races are in the lake",
  parameters: YEARS,
  sql: `SELECT * FROM (${CHAMPIONS}) AS champions WHERE ${BETWEEN_YEARS} ORDER BY race_year, driver_name, team`,
};
