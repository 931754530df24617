// What the report's Season and Race views show.

export interface Entrant {
  /** Three letters, as a rule. */
  readonly code: string;
  readonly name: string;
  readonly team: string | null;
}

export interface Standing {
  readonly rank: number;
  readonly points: number;
  readonly wins: number;
  readonly podiums: number;
  /** Whether the lake lacks some of the season's results. */
  readonly provisional: boolean;
}

export interface SeasonDriver extends Entrant, Standing {
  /** The total after each round, from the driver's first. */
  readonly progress: readonly (readonly [round: number, points: number])[];
}

export interface Round {
  readonly round: number;
  readonly name: string;
  readonly date: string | null;
  readonly raceKey: number | null;
  readonly pole: string | null;
  readonly winner: string | null;
  readonly team: string | null;
}

/** Two teammates in qualifying. The first was faster at least as often. */
export interface Duel {
  readonly team: string;
  readonly names: readonly [string, string];
  readonly codes: readonly [string, string];
  readonly faster: readonly [number, number];
  /** The first's time less the second's. */
  readonly medianGapMillis: number;
}

export interface Season {
  readonly year: number;
  readonly rounds: readonly Round[];
  readonly colours: readonly { readonly team: string; readonly colour: string | null }[];
  readonly drivers: readonly SeasonDriver[];
  readonly teams: readonly (Standing & { readonly team: string })[];
  readonly duels: readonly Duel[];
}

/** A lap number beyond this is a fault in the data, and would flatten every chart of its race. */
export const MAX_LAP = 200;

/** Laps in a row that share something: a tyre compound, or a track status. */
export interface Spell {
  readonly from: number;
  readonly to: number;
  readonly of: string | null;
}

export interface Car extends Entrant {
  readonly number: number;
  readonly position: number | null;
  readonly grid: number | null;
  readonly points: number | null;
  readonly outcome: string | null;
  readonly laps: number | null;
  /** These two are by lap, from the first. */
  readonly positions: readonly (number | null)[];
  readonly gapsMillis: readonly (number | null)[];
  readonly stints: readonly Spell[];
  readonly stops: readonly (readonly [lap: number, seconds: number | null])[];
}

export interface Race {
  readonly key: number;
  readonly year: number;
  readonly round: number;
  readonly name: string;
  readonly sprint: boolean;
  readonly place: string;
  readonly date: string | null;
  readonly fastestLap?: { readonly number: number; readonly lap: number; readonly time: string };
  /** The leader's laps under SC, VSC or RED. */
  readonly neutralised: readonly Spell[];
  /** In order of finish. */
  readonly cars: readonly Car[];
}
