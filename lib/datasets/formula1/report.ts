import type { ReadRows } from '../../define/panel.ts';
import { readHistory } from '../ergast/report/history.ts';
import { readRaces } from '../openf1/report/races.ts';
import { readSeasons } from '../openf1/report/seasons.ts';
import type { Formula1 } from './contents.ts';

/** The databases of the datasets that are drawn by views of their own, in place of their analyses. */
export const isFormula1 = (database: string): boolean =>
  ['f1_silver_db', 'f1_gold_db', 'f1_processed', 'f1_presentation'].includes(database);

export async function readFormula1(read: ReadRows): Promise<Formula1> {
  return { seasons: await readSeasons(read), ...(await readRaces(read)), history: await readHistory(read) };
}
