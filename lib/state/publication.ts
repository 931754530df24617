import { allOf } from '../collections.ts';
import { checkWritable, commit, metadataFor } from '../iceberg/commit.ts';
import { writeDocument } from '../storage/documents.ts';
import { lastPublisher, nextLedgerKey } from './history.ts';
import { confirmLease, whileLeased } from './lease.ts';
import type { Ledger } from './ledger.ts';
import { UNPLACED } from './ledger.ts';
import { quarantine, RUN_ID, wasWrittenBy } from './ops-tables.ts';
import type { PendingChange } from './pending-change.ts';
import { changeTo, definitionOf } from './pending-change.ts';
import { PUBLICATION } from './published.ts';
import type { RunContext } from './run.ts';

/**
 * Commits one snapshot for each changed table, then advances the ledger. The batches are marked
 * unfinished first, so if this stops halfway the next run recomputes them, whatever bronze then holds.
 */
export async function publishChanges(
  context: RunContext,
  changes: readonly PendingChange[],
  batches: readonly string[],
  ledger: Ledger,
): Promise<void> {
  const { lake, dataset, run } = context;
  if (lastPublisher(await confirmLease(context)) === run.id) return;
  const tables = [...dataset.models, quarantine];
  await allOf(tables.map((table) => checkWritable(lake, definitionOf(table, changes))));
  const head = await whileLeased(context, { unfinished: [...batches, UNPLACED] });
  const publications = head.publications + 1;

  let at = Date.now();
  for (const table of tables) {
    const definition = definitionOf(table, changes);
    const change = changeTo(table, changes);
    const snapshot = await commit(lake, definition, change, {
      summary: { [RUN_ID]: run.id, [PUBLICATION]: String(publications) },
      async proceed(base) {
        const isCurrent =
          base?.metadata.snapshots?.length && metadataFor(lake, definition, base) === base.metadata;
        if (wasWrittenBy(run.id, base) || (isCurrent && change.added.length + change.removed.length === 0))
          return false;
        await confirmLease(context);
        return true;
      },
    });
    at = Math.max(at, snapshot?.['timestamp-ms'] ?? 0);
  }

  const key = nextLedgerKey(dataset.name, head, run.id, at);
  await writeDocument(lake.store, key, ledger);
  await whileLeased(context, { publications, ledger: key, unfinished: [] });
}
