import { sum } from '../collections.ts';
import type { Dataset } from '../datasets/dataset.ts';
import type { SourceAccount } from '../observe/run-summary.ts';
import { type Fate, type Ledger, UNPLACED } from './ledger.ts';
import type { LedgerFile } from './ledger-file.ts';
import type { Routing } from './route.ts';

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

/** What became of all the rows in bronze. `read` is counted at staging, and the rest apart from it. */
export function accountsOf(dataset: Dataset, ledger: Ledger, files: readonly LedgerFile[]): SourceAccount[] {
  const read = new Map<string, number>();
  for (const { staged } of files)
    for (const { source, rows } of staged) read.set(source, (read.get(source) ?? 0) + rows);
  return dataset.sources.map(({ name }) => {
    const rows = (...fates: Fate[]): number =>
      sum(ledger.tallies, (tally) => (tally.source === name && fates.includes(tally.fate) ? tally.rows : 0));
    return {
      source: name,
      read: read.get(name) ?? 0,
      kept: rows('kept'),
      superseded: rows('superseded'),
      outOfScope: rows('outOfScope'),
      quarantined: rows('invalid', 'waiting'),
    };
  });
}
