import { allOf } from '../../collections.ts';
import { batchedModels, isReference, referencesOfBatches, unbatchedModels } from '../../define/graph.ts';
import { ROW_GROUP_ROWS, useOneThread } from '../../engines/duckdb/session.ts';
import { rowsInLargestSource } from '../../sources/candidates.ts';
import type { CheckResult } from '../../state/check-result.ts';
import type { Ledger } from '../../state/ledger.ts';
import type { RunContext } from '../../state/run.ts';
import { stepOutput } from '../../state/step-output.ts';
import { withGraph } from '../../state/task-context.ts';
import type { Built } from '../../update/apply.ts';
import { updater } from '../../update/apply.ts';
import { tableInputs } from '../../update/table-inputs.ts';
import type { BatchResults } from '../batches/batch-outputs.ts';
import { batchOutputs } from '../batches/batch-outputs.ts';
import { checkKeys } from '../batches/keys-across-batches.ts';
import { retire } from '../batches/retired-batches.ts';
import { mergeRollups, storeRollups } from '../batches/rollups.ts';
import { batchTask, spanTask } from '../routing/transform-task.ts';
import { withWorkspace } from './engine.ts';
import { openSources } from './open-sources.ts';

export interface Transformed
  extends Built,
    BatchResults,
    Pick<Ledger, 'tallies' | 'rollups' | 'dependencies'> {
  /** By `database.table`, what the checks of the tables without batches found. */
  readonly lastChecks: Readonly<Record<string, readonly CheckResult[]>>;
}

const transformed = stepOutput<Transformed>('transformed');

function together(parts: readonly Partial<Transformed>[]): Transformed {
  return {
    changes: parts.flatMap((part) => part.changes ?? []),
    checks: parts.flatMap((part) => part.checks ?? []),
    builds: parts.flatMap((part) => part.builds ?? []),
    wholeKeys: parts.flatMap((part) => part.wholeKeys ?? []),
    changedSteps: parts.flatMap((part) => part.changedSteps ?? []),
    tallies: parts.flatMap((part) => part.tallies ?? []),
    lastChecks: Object.assign({}, ...parts.map((part) => part.lastChecks)),
    dependencies: Object.assign({}, ...parts.map((part) => part.dependencies)),
    rollups: Object.assign({}, ...parts.map((part) => part.rollups)),
  };
}

/** What `tasks` transform tasks produced, and the one for the unbatched tables after them. */
export async function readTransformed(context: RunContext, tasks: number): Promise<Transformed> {
  return together(await transformed.readAll(context, tasks + 1));
}

/** Updates the batched tables in one task's batches. */
export async function transform(given: RunContext, index: number): Promise<void> {
  const context = await withGraph(given);
  const { dataset } = context;
  const task = await batchTask.read(context, index);
  const own = dataset.sources.filter((source) => !isReference(dataset, source));

  const result = await withWorkspace(context, index, async (workspace) => {
    if (rowsInLargestSource(task.files) <= ROW_GROUP_ROWS) await useOneThread(workspace.session);
    const { findings, ...sources } = await openSources(
      context,
      workspace,
      task,
      own,
      referencesOfBatches(dataset),
    );
    const inputs = new Map([...sources.inputs, ...tableInputs(context, workspace, task)]);
    const tables = updater({
      ...workspace,
      ...sources,
      inputs,
      context,
      task,
      models: batchedModels(dataset),
    });
    const [found, built] = await allOf([findings(), tables.updateAll()]);
    return together([found, built, { changedSteps: await storeRollups(tables, task, index) }]);
  });
  await transformed.write(context, result, index);
}

/** Follows the `tasks` transform tasks: updates the tables that span batches, or have none. */
export async function transformUnbatched(given: RunContext, tasks: number): Promise<void> {
  const context = await withGraph(given);
  const { dataset } = context;
  const task = await spanTask.read(context);
  const removals = await retire(context, task.retired);
  const batches = together([...(await transformed.readAll(context, tasks)), { changes: removals }]);

  const result = await withWorkspace(context, tasks, async (workspace) => {
    const { engine, session } = workspace;
    const { findings, ...sources } = await openSources(context, workspace, task, dataset.sources, []);
    const rollups = await engine.prepare(task.rollups, () =>
      mergeRollups(context, session, task.rollups, tasks),
    );
    const inputs = new Map([
      ...sources.inputs,
      ...tableInputs(context, workspace, task),
      ...batchOutputs(context, workspace, task, batches),
    ]);
    const tables = updater({
      ...workspace,
      ...sources,
      inputs,
      context,
      task,
      models: unbatchedModels(dataset),
    });
    const [found, built] = await allOf([findings(), tables.updateAll()]);
    const lastChecks = Object.fromEntries(
      built.builds.map(({ table }) => [table, built.checks.filter((check) => check.table === table)]),
    );
    const checks = await checkKeys(context, engine, task, batches);
    return together([found, built, { rollups, lastChecks, changes: removals, checks }]);
  });
  await transformed.write(context, result, tasks);
}
