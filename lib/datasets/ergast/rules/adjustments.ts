import { literals, type TableDefinition } from '../../../index.ts';

export type Championship = 'driver' | 'constructor';

/** Something that decided a championship, and that the results do not show. */
interface Adjustment {
  readonly year: number;
  /** A driver_ref or a constructor_ref. */
  readonly who: readonly [Championship, string];
  /** @default the whole season */
  readonly rounds?: readonly [first: number, last: number];
  /** What each of those rounds counts for, in place of its results. */
  readonly counts?: number;
  /** Taken from each of those rounds. */
  readonly deducted?: number;
  readonly excluded?: true;
  /** Placed ahead of those with whom it would share a rank. */
  readonly winsTie?: true;
  /** Another constructor_ref, whose results were this entrant's. */
  readonly includes?: string;
  readonly reason: string;
}

const ADJUSTMENTS: readonly Adjustment[] = [
  ...['ascari', 'behra', 'moss'].map(
    (driver): Adjustment => ({
      year: 1954,
      who: ['driver', driver],
      rounds: [5, 5],
      counts: 0.14,
      reason: 'One of seven who shared the fastest lap in Britain. The results credit only the finishers.',
    }),
  ),
  {
    year: 1956,
    who: ['driver', 'fangio'],
    rounds: [2, 2],
    counts: 4,
    reason: 'Shared two cars at Monaco, and only the better one counted.',
  },
  {
    year: 1984,
    who: ['constructor', 'tyrrell'],
    excluded: true,
    reason: 'Excluded from the season for technical infringements.',
  },
  {
    year: 1991,
    who: ['constructor', 'lola'],
    includes: 'larrousse',
    reason: 'One entry, which the results name after its team, Larrousse, in three races.',
  },
  {
    year: 1991,
    who: ['constructor', 'team_lotus'],
    winsTie: true,
    reason: 'Placed ahead of Brabham, with the same scoring finishes and a better one outside the points.',
  },
  {
    year: 1995,
    who: ['driver', 'suzuki'],
    winsTie: true,
    reason: 'Placed ahead of Lamy, with the same scoring finish and a better one outside the points.',
  },
  ...['benetton', 'williams'].map(
    (team): Adjustment => ({
      year: 1995,
      who: ['constructor', team],
      rounds: [1, 1],
      counts: 0,
      reason: 'Irregular fuel in Brazil. The driver got his points back on appeal, the team did not.',
    }),
  ),
  {
    year: 1997,
    who: ['driver', 'michael_schumacher'],
    excluded: true,
    reason: 'Excluded for the collision with Villeneuve at Jerez. His points and wins stand.',
  },
  {
    year: 2000,
    who: ['constructor', 'mclaren'],
    rounds: [10, 10],
    deducted: 10,
    reason: "Lost the points for the win in Austria, where a seal was missing from the car's electronics.",
  },
  {
    year: 2007,
    who: ['constructor', 'mclaren'],
    counts: 0,
    excluded: true,
    reason: "Excluded, with all its points, for holding Ferrari's technical data.",
  },
  {
    year: 2018,
    who: ['constructor', 'force_india'],
    rounds: [1, 12],
    counts: 0,
    reason: 'Sold in mid-season, and began again from nothing as a new entrant in Belgium.',
  },
  {
    year: 2020,
    who: ['constructor', 'racing_point'],
    rounds: [2, 2],
    deducted: 15,
    reason: "Docked 15 points, on a protest at the Styrian Grand Prix, for copying Mercedes' brake ducts.",
  },
];

const rows = ADJUSTMENTS.map(({ year, who, rounds = [1, 99], reason, ...effect }) => {
  const { counts = null, deducted = 0, excluded = false, winsTie = false, includes = null } = effect;
  return `(${literals([year, ...who, ...rounds, counts, deducted, excluded, winsTie, includes, reason])})`;
});

export const adjustments: TableDefinition = {
  publish: false,
  sql: `
    SELECT race_year, championship, ref, first_round, last_round, CAST(counts AS DOUBLE) AS counts, deducted,
      excluded, wins_tie, includes, reason
    FROM (VALUES ${rows.join(', ')}) AS decisions (
      race_year, championship, ref, first_round, last_round, counts, deducted, excluded, wins_tie, includes, reason
    )`,
};
