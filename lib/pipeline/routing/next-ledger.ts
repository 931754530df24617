import type { CheckResult } from '../../state/check-result.ts';
import type { Ledger } from '../../state/ledger.ts';
import { UNPLACED } from '../../state/ledger.ts';
import type { Routing } from './routing.ts';

/** The ledger to publish, with what the transform found in place of what it recomputed. */
export function nextLedger(
  { ledger, staleBatches }: Routing,
  {
    tallies,
    rollups,
    dependencies,
    lastChecks,
  }: Pick<Ledger, 'tallies' | 'rollups' | 'dependencies'> & {
    readonly lastChecks: Readonly<Record<string, readonly CheckResult[]>>;
  },
): Ledger {
  const recomputed = new Set([...staleBatches, UNPLACED]);
  const stands = (batch: string): boolean => !recomputed.has(batch);
  const tables = Object.entries(ledger.tables ?? {}).map(([name, { snapshotId, doubtful = [] }]) => [
    name,
    {
      snapshotId,
      checks: lastChecks[name],
      ...(doubtful.some(stands) && { doubtful: doubtful.filter(stands) }),
    },
  ]);
  return {
    ...ledger,
    rollups,
    tables: Object.fromEntries(tables),
    dependencies: {
      ...Object.fromEntries(Object.entries(ledger.dependencies).filter(([batch]) => stands(batch))),
      ...dependencies,
    },
    tallies: [...ledger.tallies.filter(({ batch }) => stands(batch)), ...tallies],
  };
}
