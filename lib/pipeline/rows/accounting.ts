import { type Ledger, UNPLACED } from '../../state/ledger.ts';
import type { Routing } from '../routing.ts';

/** The ledger to publish, with what the transform found in place of what it recomputed. */
export function nextLedger(
  { ledger, staleBatches }: Routing,
  { tallies, rollups, mentions, dataFiles }: Pick<Ledger, 'dataFiles' | 'tallies' | 'rollups' | 'mentions'>,
): Ledger {
  const recomputed = new Set([...staleBatches, UNPLACED]);
  const standing = <T>(byBatch: Readonly<Record<string, T>> = {}): Record<string, T> =>
    Object.fromEntries(Object.entries(byBatch).filter(([batch]) => !recomputed.has(batch)));
  return {
    ...ledger,
    rollups,
    mentions: { ...standing(ledger.mentions), ...mentions },
    dataFiles: { ...standing(ledger.dataFiles), ...dataFiles },
    tallies: [...ledger.tallies.filter(({ batch }) => !recomputed.has(batch)), ...tallies],
  };
}
