import type { History } from '../ergast/report/contents.ts';
import type { Race, Season } from '../openf1/report/contents.ts';

/** What a report holds for the Season, Race and History views. */
export interface Formula1 {
  readonly seasons: readonly Season[];
  readonly races: readonly Race[];
  /** Those before the earliest of `races`. */
  readonly racesLeftOut: number;
  readonly history: History;
}
