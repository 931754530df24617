import { sum } from '../../collections.ts';
import { batchedModels } from '../../define/graph.ts';
import { qualifiedName } from '../../define/model.ts';
import type { Engine } from '../../engines/engine.ts';
import { filesAfter, NO_CHANGE } from '../../iceberg/table-change.ts';
import type { CheckResult } from '../../state/check-result.ts';
import { changeTo } from '../../state/pending-change.ts';
import type { TaskContext } from '../../state/task-context.ts';
import type { Built } from '../../update/apply.ts';
import { checkAcrossBatches } from '../../update/checks.ts';
import type { UpdateTask } from '../../update/job.ts';
import { targetOf } from '../../update/target.ts';

/** Checks that no key which the batches have just written is in another batch too, but in the tables where that is known. */
export async function checkKeys(
  context: TaskContext,
  engine: Engine,
  { doubts }: UpdateTask,
  { changes, wholeKeys }: Pick<Built, 'changes' | 'wholeKeys'>,
): Promise<CheckResult[]> {
  const { dataset } = context;
  const { batchColumn } = dataset;
  if (!batchColumn || dataset.independentBatches) return [];
  const results: CheckResult[] = [];
  for (const model of batchedModels(dataset)) {
    if (wholeKeys.includes(qualifiedName(model))) continue;
    const change = changeTo(model, changes);
    // An edited model may have a new key for the same rows.
    const wasSound = !Object.hasOwn(doubts, model.name);
    if (model.key.length === 0 || model.key.includes(batchColumn) || (wasSound && change.added.length === 0))
      continue;
    const target = await targetOf(context, model, {});
    const files = filesAfter(target.files, change);
    if (new Set(files.map(({ partition }) => partition[batchColumn])).size < 2) continue;

    const [whole, written] = [`_whole_${model.name}`, `_written_${model.name}`];
    const columns = [...model.key, batchColumn];
    await engine.show(whole, target, change, columns);
    const areFew = wasSound && 2 * sum(change.added, ({ rows }) => rows) < sum(files, ({ rows }) => rows);
    const suspects = areFew && engine.hash ? written : undefined;
    if (suspects)
      await engine.show(suspects, { ...target, files: [] }, { ...NO_CHANGE, added: change.added }, columns);
    results.push(await checkAcrossBatches(engine, model, batchColumn, whole, suspects));
  }
  return results;
}
