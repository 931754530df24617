import { groupBy, sum } from '../collections.ts';
import { MAX_SAMPLES } from '../engines/samples.ts';

export interface CheckResult {
  /** `database.table`, `dataset/source`, or the dataset for a check on the whole run. */
  readonly table: string;
  readonly name: string;
  readonly level: 'critical' | 'quarantine' | 'warning';
  readonly failedRows: number;
  readonly samples: readonly string[];
}

/** One result for each check, from its results in several tasks. */
export function mergeResults(results: readonly CheckResult[]): CheckResult[] {
  return [...groupBy(results, ({ table, name }) => `${table}\n${name}`).values()].map((parts) => ({
    ...(parts[0] as CheckResult),
    failedRows: sum(parts, (part) => part.failedRows),
    samples: parts.flatMap((part) => part.samples).slice(0, MAX_SAMPLES),
  }));
}

/** The percentage of the checks that passed. */
export function qualityScore(results: readonly CheckResult[]): number {
  return (100 * results.filter((result) => result.failedRows === 0).length) / results.length;
}
