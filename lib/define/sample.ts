import { digest } from '../digest.ts';

// For a dataset's invented sample, which must be the same on every machine.

/** Gives a whole number from 0 up to, but not including, the bound. */
export type Random = (bound: number) => number;

export function seeded(seed: number): Random {
  let draws = 0;
  return (bound) => Number.parseInt(digest(`${seed}/${draws++}`).slice(0, 8), 16) % bound;
}

export type Cells = readonly unknown[];

/** A sample's CSV file. No cell may need quotes. */
export const sampleCsv = (header: string, rows: readonly Cells[]): string =>
  `${[header, ...rows.map((row) => row.map((cell) => cell ?? '\\N').join())].join('\n')}\n`;
