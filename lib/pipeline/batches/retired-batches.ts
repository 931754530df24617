import { allOf } from '../../collections.ts';
import { batchColumnOf } from '../../define/dataset.ts';
import { batchedModels } from '../../define/graph.ts';
import type { TableDeclaration } from '../../define/model.ts';
import type { PartitionFilter } from '../../iceberg/partition.ts';
import type { Ledger } from '../../state/ledger.ts';
import { UNPLACED } from '../../state/ledger.ts';
import { quarantine } from '../../state/ops-tables.ts';
import type { PendingChange } from '../../state/pending-change.ts';
import type { TaskContext } from '../../state/task-context.ts';
import { emptied, targetOf } from '../../update/target.ts';
import type { Retired } from '../routing/transform-task.ts';

/** The batches that have lost all their files. If a table is in doubt it may hold any, as one that was put back does. */
export function retiredBatches(
  areKnown: boolean,
  fingerprints: Ledger['fingerprints'],
  staleBatches: readonly string[],
): Retired | undefined {
  if (!areKnown) return { allBut: Object.keys(fingerprints) };
  const only = staleBatches.filter((batch) => !(batch in fingerprints));
  return only.length > 0 ? { only } : undefined;
}

/** The changes that take those batches out of the batched tables and the quarantine. */
export async function retire(context: TaskContext, retired: Retired | undefined): Promise<PendingChange[]> {
  if (!retired) return [];
  const { dataset } = context;
  const isGone = (batch: string): boolean =>
    'only' in retired ? retired.only.includes(batch) : batch !== UNPLACED && !retired.allBut.includes(batch);
  async function from(
    table: TableDeclaration,
    column: string,
    filter: PartitionFilter,
  ): Promise<PendingChange> {
    const target = await targetOf(context, table, filter);
    return emptied({
      ...target,
      files: target.files.filter(({ partition }) => isGone(String(partition[column]))),
    });
  }
  return allOf([
    ...batchedModels(dataset).map((model) => from(model, batchColumnOf(dataset), {})),
    from(quarantine, 'batch', { dataset: [dataset.name] }),
  ]);
}
