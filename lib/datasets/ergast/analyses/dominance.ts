import type { AnalysisDefinition } from '../../../index.ts';
import { BETWEEN_YEARS, YEARS } from './years.ts';

const MEASURES = `count(*) AS total_races, sum(calculated_points) AS total_points,
  avg(CAST(calculated_points AS DOUBLE)) AS avg_points`;

const FINISHES = `(SELECT * FROM f1_presentation.calculated_race_results WHERE ${BETWEEN_YEARS})`;

/** A ranking over the years asked for, and the yearly series of those at its top. */
function dominance(
  who: string,
  id: string,
  name: string,
  minRaces: number,
  top: number,
): Record<string, AnalysisDefinition> {
  const parameters: AnalysisDefinition['parameters'] = {
    ...YEARS,
    min_races: {
      type: 'integer',
      description: `the fewest top-ten finishes to be listed (default: ${minRaces})`,
      default: minRaces,
    },
  };
  const ranking = (columns: string): string => `
    SELECT ${columns}, ${MEASURES}
    FROM ${FINISHES} AS finishes
    GROUP BY ${id}, ${name}
    HAVING count(*) >= :min_races
    ORDER BY avg_points DESC, ${name}`;
  return {
    [`dominant-${who}`]: {
      description: `The ${who} with the best average top-ten finish, where a win scores 10 and tenth 1`,
      parameters,
      sql: ranking(name),
    },
    [`dominant-${who}-by-year`]: {
      description: `The first ${top} of dominant-${who}, season by season`,
      parameters,
      sql: `
        SELECT race_year, ${name}, ${MEASURES}
        FROM ${FINISHES} AS finishes
        WHERE ${id} IN (SELECT ${id} FROM (${ranking(id)} LIMIT ${top}) AS leaders)
        GROUP BY race_year, ${id}, ${name}
        ORDER BY race_year, avg_points DESC, ${name}`,
    },
  };
}

export const dominantDrivers = dominance('drivers', 'driver_id', 'driver_name', 50, 10);
export const dominantTeams = dominance('teams', 'constructor_id', 'team_name', 100, 5);
