import { tableDefinition } from '../datasets/model.ts';
import { commit, metadataFor } from '../iceberg/commit.ts';
import { quarantine, RUN_ID, wasWrittenBy } from '../observe/ops-tables.ts';
import { writeDocument } from '../storage/documents.ts';
import { nextLedger } from './accounting.ts';
import { changeTo, type PendingChange } from './difference.ts';
import { lastPublisher, nextLedgerKey } from './history.ts';
import { confirmLease, whileLeased } from './lease.ts';
import { type Ledger, UNPLACED } from './ledger.ts';
import { PUBLICATION } from './published.ts';
import { routing } from './route.ts';
import type { RunContext } from './run.ts';
import { readTransformed } from './transform.ts';

/** Publishes what the transform wrote. Doing it again after a failure carries on where it stopped. */
export async function publish(context: RunContext, tasks: number): Promise<void> {
  const routed = await routing.read(context);
  const result = await readTransformed(context, tasks);
  await publishChanges(context, result.changes, routed.staleBatches, nextLedger(routed, result));
}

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
  const head = await whileLeased(context, { unfinished: [...batches, UNPLACED] });
  const publications = head.publications + 1;

  let at = Date.now();
  for (const table of [...dataset.models, quarantine]) {
    const definition = tableDefinition(table);
    const change = changeTo(table, changes);
    const snapshot = await commit(lake, definition, change, {
      summary: { [RUN_ID]: run.id, [PUBLICATION]: String(publications) },
      async proceed(base) {
        const isCurrent =
          base?.metadata.snapshots?.length && metadataFor(lake, definition, base) === base.metadata;
        if (wasWrittenBy(run.id, base) || (isCurrent && change.replaced.length === 0)) return false;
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
