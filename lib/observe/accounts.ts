import { sum } from '../collections.ts';
import type { Dataset } from '../define/dataset.ts';
import type { Ledger, RowStatus } from '../state/ledger.ts';
import type { LedgerFile } from '../state/ledger-file.ts';
import type { SourceAccount } from './run-summary.ts';

/** What became of all the rows in bronze. `read` is counted at staging, and the rest apart from it. */
export function accountsOf(dataset: Dataset, ledger: Ledger, files: readonly LedgerFile[]): SourceAccount[] {
  const read = new Map<string, number>();
  for (const { staged, awaits } of files)
    for (const { source, rows } of awaits ? [] : staged) read.set(source, (read.get(source) ?? 0) + rows);
  return dataset.sources.map(({ name }) => {
    const rows = (...statuses: RowStatus[]): number =>
      sum(ledger.tallies, (tally) =>
        tally.source === name && statuses.includes(tally.status) ? tally.rows : 0,
      );
    return {
      source: name,
      read: read.get(name) ?? 0,
      kept: rows('kept'),
      superseded: rows('superseded'),
      deleted: rows('deleted'),
      outOfScope: rows('outOfScope'),
      quarantined: rows('invalid', 'waiting'),
    };
  });
}
