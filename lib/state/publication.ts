import { allOf } from '../collections.ts';
import { checkWritable, commit, metadataFor } from '../iceberg/commit.ts';
import type { Snapshot } from '../iceberg/metadata.ts';
import { ancestry, hasRowsOf } from '../iceberg/metadata.ts';
import type { Table } from '../iceberg/table.ts';
import { isEmpty } from '../iceberg/table-change.ts';
import { writeDocument } from '../storage/documents.ts';
import { lastPublisher, nextLedgerKey } from './history.ts';
import { confirmLease, whileLeased } from './lease.ts';
import type { Ledger, TableRecord } from './ledger.ts';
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
  const records = { ...ledger.tables };
  for (const table of tables) {
    const definition = definitionOf(table, changes);
    const change = changeTo(table, changes);
    let before: Table | undefined;
    const snapshot = await commit(lake, definition, change, {
      summary: { [RUN_ID]: run.id, [PUBLICATION]: String(publications) },
      async proceed(base) {
        before = base;
        const isCurrent =
          base?.metadata.snapshots?.length && metadataFor(lake, definition, base) === base.metadata;
        if (wasWrittenBy(run.id, base) || (isCurrent && isEmpty(change))) return false;
        await confirmLease(context);
        return true;
      },
    });
    at = Math.max(at, snapshot?.['timestamp-ms'] ?? 0);
    const record = records[definition.name];
    if (record) records[definition.name] = afterCommit(record, before, snapshot, run.id);
  }

  const key = nextLedgerKey(dataset.name, head, run.id, at);
  await writeDocument(lake.store, key, { ...ledger, tables: records });
  await whileLeased(context, { publications, ledger: key, unfinished: [] });
}

/** The record moves on to the new snapshot, unless another writer has changed the table since the run looked at it. */
function afterCommit(
  record: TableRecord,
  base: Table | undefined,
  made: Snapshot | undefined,
  runId: string,
): TableRecord {
  // An earlier try of this step may have made it.
  const line = base ? ancestry(base.metadata) : [];
  const own = line.findIndex(({ summary }) => summary[RUN_ID] === runId);
  const [parent, latest] = own < 0 ? [line[0], made ?? line[0]] : [line[own + 1], line[own]];
  const isUndisturbed =
    base && parent ? hasRowsOf(base.metadata, parent, record.snapshotId) : record.snapshotId === undefined;
  return isUndisturbed ? { ...record, snapshotId: String(latest?.['snapshot-id']) } : record;
}
