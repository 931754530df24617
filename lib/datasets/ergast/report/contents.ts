// What the report's History view shows.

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
