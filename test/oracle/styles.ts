import { JOINS } from './from-clauses.ts';
import { SELECTS } from './grammar.ts';
import type { Random } from './random.ts';

/** Which SQL a project leans to. One model can keep a whole dataset off a fast path, so no project has every construct. */
export interface Style {
  /** The weights of the kinds of join, and of SELECT with so many levels left below it. */
  readonly joins: Record<string, number>;
  readonly selects: (depth: number) => Record<string, number>;
  /** How likely a batched SELECT is to group, join and partition by the batch column. */
  readonly byBatch: number;
  /** How to draw the project's nth table or step. The way `any` goes by `selects`. */
  readonly next: (
    nth: number,
    isStep: boolean,
  ) => { way: string; levels: Record<string, number>; depth: number };
}

const ANY_LEVEL = { batched: 5, spanning: 5, reference: 1 };

const evenly = (names: readonly string[], weight: number) =>
  Object.fromEntries(names.map((name) => [name, weight]));

/** A few favourite constructs, nested in each other. */
function mixed({ some, chance, pick, weighted }: Random): Style {
  const favoured = (kinds: object, usual: object) => ({
    ...evenly(some(Object.keys(kinds), 2, 4), 3),
    ...(chance(0.5) && usual),
  });
  const selects = {
    select: 1,
    join: 2,
    ...favoured(SELECTS, { select: 3, join: 5, grouped: 4, star: 2, windowed: 2 }),
  };
  return {
    joins: favoured(JOINS, { on: 6, using: 2 }),
    selects: (depth) => (depth > 0 ? selects : { ...selects, withCte: 0 }),
    byBatch: pick([1, 0.5]),
    next: (_, isStep) => ({
      way: weighted(
        isStep ? { any: 6, grouped: 4, passingOn: 2, collated: 1 } : { any: 8, select: 2, collated: 1 },
      ),
      levels: ANY_LEVEL,
      depth: pick([0, 1, 1, 2]),
    }),
  };
}

/** One construct, in a chain of models that map rows one by one. */
function single({ int, chance, pick, weighted }: Random): Style {
  const place = int(0, 2);
  const construct = weighted({ ...evenly(Object.keys(SELECTS), 1), join: 10, grouped: 3, collated: 1 });
  return {
    joins: { [weighted({ ...evenly(Object.keys(JOINS), 1), on: 3, asof: 4 })]: 1 },
    selects: () => ({ select: 3, star: 1 }),
    byBatch: pick([1, 1, 1, 0.5]),
    next: (nth) => ({
      way: nth === place && chance(0.95) ? construct : 'any',
      levels: nth <= place ? { ...ANY_LEVEL, batched: 25 } : { ...ANY_LEVEL, spanning: 15 },
      depth: 0,
    }),
  };
}

export const drawStyle = (random: Random) => (random.chance(0.55) ? mixed(random) : single(random));
