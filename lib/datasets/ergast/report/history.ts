import type { ReadRows } from '../../../define/panel.ts';
import { CHAMPIONS } from '../analyses/championships.ts';
import type { Champion, Form, History } from './contents.ts';

const TITLES = `
  SELECT race_year AS year, driver_name AS driver, total_points AS points, wins, team,
    team_points AS teamPoints, season_over AS decided
  FROM (${CHAMPIONS}) ORDER BY year, driver, team`;

/** Sums by season, so that the page can rank any range of years. */
const formOf = (id: string, name: string): string => `
  SELECT ${id} AS id, coalesce(${name}, 'Number ' || ${id}) AS name, race_year AS year,
    count(*) AS finishes, sum(calculated_points) AS score
  FROM f1_presentation.calculated_race_results WHERE ${id} IS NOT NULL GROUP BY ALL ORDER BY year, id`;

export async function readHistory(read: ReadRows): Promise<History> {
  const [champions, drivers, teams] = await Promise.all([
    read<Champion>(TITLES),
    read<Form>(formOf('driver_id', 'driver_name')),
    read<Form>(formOf('constructor_id', 'team_name')),
  ]);
  return { champions, drivers, teams };
}
