import { type Ledger, UNPLACED } from '../../state/ledger.ts';
import type { Routing } from '../steps/route.ts';

/** The ledger to publish, with what the transform found in place of what it recomputed. */
export function nextLedger(
  { ledger, staleBatches }: Routing,
  { tallies, rollups, mentions }: Pick<Ledger, 'tallies' | 'rollups' | 'mentions'>,
): Ledger {
  const standing = ledger.tallies.filter(({ batch }) => batch !== UNPLACED && !staleBatches.includes(batch));
  const kept = Object.entries(ledger.mentions).filter(([batch]) => !staleBatches.includes(batch));
  return {
    ...ledger,
    rollups,
    mentions: { ...Object.fromEntries(kept), ...mentions },
    tallies: [...standing, ...tallies],
  };
}
