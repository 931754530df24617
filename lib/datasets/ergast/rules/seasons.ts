import { literals, type TableDefinition } from '../../../index.ts';

// How each championship was scored. A rule holds from its year until the next one's, and the last
// for good. What a place was worth to a driver is not here: results carry it, half points included.

/** A season in halves counts so many results up to a round, and so many after it. */
type Counted = number | 'all' | readonly [best: number, upToRound: number, bestAfter: number];

const RESULTS_COUNTED: Readonly<Record<number, Counted>> = {
  1950: 4,
  1954: 5,
  1958: 6,
  1959: 5,
  1960: 6,
  1961: 5,
  1963: 6,
  1966: 5,
  1967: [5, 6, 4],
  1968: [5, 6, 5],
  1969: [5, 6, 4],
  1970: [6, 7, 5],
  1971: [5, 6, 4],
  1972: [5, 6, 5],
  1973: [7, 8, 6],
  1975: [6, 7, 6],
  1976: [7, 8, 7],
  1977: [8, 9, 7],
  1978: [7, 8, 7],
  1979: [4, 7, 4],
  1980: [5, 7, 5],
  1981: 11,
  1991: 'all',
};

/** With the best car alone, a constructor drops results as drivers do. With every car, it drops none. */
const CARS_COUNTED: Readonly<Record<number, 'none' | 'best' | 'all'>> = {
  1950: 'none',
  1958: 'best',
  1979: 'all',
};

/** The years in which a place paid a constructor less than its driver: no fastest lap, and 8 for a win. */
const CONSTRUCTORS_SCALE: Readonly<Record<number, readonly number[]>> = {
  1950: [],
  1958: [8, 6, 4, 3, 2],
  1960: [8, 6, 4, 3, 2, 1],
  1962: [],
};

/**
 * What separates those level on points. `scoring`: their finishes that scored, else they share the
 * rank. `earliest`: those, then who scored first. `all`: every finish.
 */
const COUNTBACK: Readonly<Record<number, 'scoring' | 'earliest' | 'all'>> = {
  1950: 'scoring',
  1998: 'earliest',
  2000: 'all',
};

const UNLIMITED = 99;
const FOR_GOOD = 9999;

const firstYears = [
  ...new Set([RESULTS_COUNTED, CARS_COUNTED, CONSTRUCTORS_SCALE, COUNTBACK].flatMap(Object.keys)),
]
  .map(Number)
  .sort((a, b) => a - b);

const inForce = <T>(rule: Readonly<Record<number, T>>, year: number): T =>
  Object.entries(rule).findLast(([from]) => Number(from) <= year)?.[1] as T;

function halves(counted: Counted): readonly number[] {
  if (typeof counted === 'object') return counted;
  return [counted === 'all' ? UNLIMITED : counted, UNLIMITED, 0];
}

const eras = firstYears.map((year, index) => ({
  year,
  years: [index === 0 ? 0 : year, (firstYears[index + 1] ?? FOR_GOOD + 1) - 1],
}));

const rules = eras.map(({ year, years }) => [
  ...years,
  ...halves(inForce(RESULTS_COUNTED, year)),
  inForce(CARS_COUNTED, year),
  inForce(COUNTBACK, year),
  inForce(CONSTRUCTORS_SCALE, year).length > 0,
]);

/** One row for each run of seasons with the same rules. */
export const seasonRules: TableDefinition = {
  publish: false,
  sql: `
    SELECT * FROM (VALUES ${rules.map((row) => `(${literals(row)})`).join(', ')})
      AS rules (first_year, last_year, best_results, up_to_round, best_after, cars_counted, countback, own_scale)`,
};

const places = eras.flatMap(({ year, years }) =>
  inForce(CONSTRUCTORS_SCALE, year).map((points, index) => `(${literals([...years, index + 1, points])})`),
);

/** One row for each scoring place, in the seasons with `own_scale`. */
export const constructorsScale: TableDefinition = {
  publish: false,
  sql: `SELECT * FROM (VALUES ${places.join(', ')}) AS places (first_year, last_year, position, points)`,
};
