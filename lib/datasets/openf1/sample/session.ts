import type { Random } from '../../../index.ts';
import type { Venue } from './cast.ts';

export type Row = Record<string, unknown>;

/** A weekend's rows for each source, in the API's shape. */
export type Weekend = Record<
  | 'meetings'
  | 'sessions'
  | 'drivers'
  | 'session_result'
  | 'starting_grid'
  | 'laps'
  | 'pit'
  | 'stints'
  | 'race_control',
  Row[]
>;

/** A session that is being invented. Running it adds to its weekend's `rows`. */
export interface Session {
  readonly keys: { readonly meeting_key: number; readonly session_key: number };
  readonly start: number;
  readonly venue: Venue;
  readonly rows: Weekend;
  readonly random: Random;
}

export const iso = (time: number): string => new Date(time).toISOString();
