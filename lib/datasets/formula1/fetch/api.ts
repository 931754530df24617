import type { Client } from '../../../fetch/client.ts';
import type { ApiSettings } from '../../../fetch/settings.ts';

/** A reply as it came, and the name that it has in bronze, below the season's folder. */
export interface Reply {
  readonly name: string;
  readonly bytes: Buffer;
}

/** The rows of one kind for one race or session. They are stored whole or not at all. */
export interface Download {
  /** Unique in the season. The names of its replies begin with it. */
  readonly name: string;
  /** Its replies that have rows. */
  replies(): Promise<Reply[]>;
}

export interface Round {
  readonly round: number;
  /** When the Grand Prix starts. */
  readonly raceAt: number;
  /** Those that can have rows by now. */
  readonly downloads: readonly Download[];
}

export interface Season {
  readonly calendar: readonly Reply[];
  readonly rounds: readonly Round[];
}

export interface Api {
  readonly name: string;
  readonly defaults: ApiSettings & { readonly baseUrl: string };
  /** What a refusal with a status means, and what to do about it. */
  readonly advice?: Readonly<Record<number, string>>;
  /** Asks for the calendar. */
  season(client: Client, year: number, now: number): Promise<Season>;
}
