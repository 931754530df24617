import type { CheckResult } from '../../state/check-result.ts';
import type { Ledger } from '../../state/ledger.ts';
import { stepOutput } from '../../state/step-output.ts';

/** What the route step decided. */
export interface Routing {
  /** The ledger to publish, still with the old tallies and rollups. */
  readonly ledger: Ledger;
  readonly staleBatches: readonly string[];
  readonly newFields: readonly string[];
  /** On the rows that were carried over a change of staging. */
  readonly checks: readonly CheckResult[];
}

export const routing = stepOutput<Routing>('routing');
