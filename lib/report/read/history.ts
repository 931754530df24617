import { champions } from '../../datasets/ergast/analyses/championships.ts';
import { bindParameters } from '../../define/analysis.ts';
import type { Champion, Form, History } from '../contents.ts';
import type { Reader } from './reader.ts';

const CHAMPIONS = `
  SELECT race_year AS year, driver_name AS driver, total_points AS points, wins, team,
    team_points AS teamPoints, season_over AS decided
  FROM (${bindParameters(champions, new Map())}) ORDER BY year, driver, team`;

/** Sums by season, so that the page can rank any range of years. */
const formOf = (id: string, name: string): string => `
  SELECT ${id} AS id, coalesce(${name}, 'Number ' || ${id}) AS name, race_year AS year,
    count(*) AS finishes, sum(calculated_points) AS score
  FROM f1_presentation.calculated_race_results WHERE ${id} IS NOT NULL GROUP BY ALL ORDER BY year, id`;

export async function readHistory(reader: Reader): Promise<History> {
  const [champions, drivers, teams] = await Promise.all([
    reader.rows<Champion>(CHAMPIONS),
    reader.rows<Form>(formOf('driver_id', 'driver_name')),
    reader.rows<Form>(formOf('constructor_id', 'team_name')),
  ]);
  return { champions, drivers, teams };
}
