import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import type { Contender, Timing } from './contenders/contender.ts';
import type { Fingerprints } from './fingerprints.ts';
import { RESULTS } from './places.ts';
import type { Requests } from './requests.ts';

/** What one contender did on one workload. */
export interface Result {
  readonly timings: readonly Timing[];
  readonly tables: Fingerprints;
  /** A digest of the models that it ran. Results are compared only if theirs are the same. */
  readonly models: string;
  readonly requests?: Requests;
  /** The seconds of full scans of a table, before and after the timed runs. */
  readonly scans?: Readonly<Record<'before' | 'after', readonly number[]>>;
}

export type Outcome = Partial<Record<Contender['name'], Result>>;

/** By workload. */
export type Results = Readonly<Record<string, Outcome>>;

export const readResults = (): Results =>
  existsSync(RESULTS) ? JSON.parse(readFileSync(RESULTS, 'utf8')) : {};

/** Keeps the earlier results of contenders that are not in the outcome. */
export function saveOutcome(workload: string, outcome: Outcome): void {
  const results = readResults();
  writeFileSync(RESULTS, JSON.stringify({ ...results, [workload]: { ...results[workload], ...outcome } }));
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (Number(sorted[Math.floor(middle)]) + Number(sorted[Math.ceil(middle)])) / 2;
}
