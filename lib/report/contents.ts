// What a report holds: read from the lake by read/, carried in the file as JSON, and drawn by page/.

export interface Contents {
  readonly writtenAt: string;
  readonly datasets: readonly DatasetInUse[];
  readonly seasons: readonly Season[];
  readonly races: readonly Race[];
  /** Those before the earliest of `races`. */
  readonly racesLeftOut: number;
  readonly history: History;
  readonly subjects: readonly Subject[];
  readonly pipeline: Pipeline;
}

export interface DatasetInUse {
  readonly name: string;
  readonly credit?: string;
  /** How many of its files are the invented sample. */
  readonly invented: 'none' | 'some' | 'all';
  readonly rejectedCount: number;
  /** The first of those files. */
  readonly rejected: readonly { readonly file: string; readonly cause: string }[];
  readonly nodes: readonly LineageNode[];
  readonly edges: readonly { readonly from: string; readonly to: string }[];
}

export interface LineageNode {
  readonly name: string;
  readonly layer: 'bronze' | 'silver' | 'gold';
  readonly rows: number;
}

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

export interface Champion {
  readonly year: number;
  readonly driver: string | null;
  readonly points: number;
  readonly wins: number;
  readonly team: string | null;
  readonly teamPoints: number | null;
  readonly decided: boolean | null;
}

/** A driver's or a team's top-ten finishes in one season, where a win scores 10 and tenth place 1. */
export interface Form {
  readonly id: number;
  readonly name: string;
  readonly year: number;
  readonly finishes: number;
  readonly score: number;
}

export interface History {
  readonly champions: readonly Champion[];
  readonly drivers: readonly Form[];
  readonly teams: readonly Form[];
}

/** A dataset that is shown as tables, some with a bar chart. */
export interface Subject {
  readonly dataset: string;
  readonly description: string;
  readonly panels: readonly Panel[];
  /** The first rows of each of its tables. */
  readonly tables: readonly Panel[];
}

export type Value = string | number | boolean | null;

export interface Panel {
  readonly title: string;
  readonly note: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly Value[])[];
  /** Whether there are more rows than these. */
  readonly cut: boolean;
  readonly chart?: Bars;
}

/** The columns that name and measure the bars, and the name of their axis. */
export interface Bars {
  readonly label: string;
  readonly value: string;
  readonly axis: string;
}

export interface Run {
  readonly id: string;
  readonly dataset: string;
  readonly startedAt: string;
  readonly millis: number;
  readonly status: string;
  readonly files: number | null;
  readonly tables: number | null;
  readonly error: string | null;
}

export interface Pipeline {
  /** The latest first. */
  readonly runs: readonly Run[];
  readonly scores: readonly {
    readonly dataset: string;
    readonly table: string;
    readonly passed: number;
    readonly checks: number;
  }[];
  readonly failures: readonly {
    readonly dataset: string;
    readonly table: string;
    readonly check: string;
    readonly level: string;
    readonly rows: number;
    readonly example: string | null;
  }[];
  readonly quarantine: readonly {
    readonly dataset: string;
    readonly source: string;
    readonly reason: string;
    readonly rows: number;
    readonly example: string;
  }[];
}
