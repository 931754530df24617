import {
  batchedModels,
  isLocated,
  isReference,
  referencesOfBatches,
  relationsAfterBatches,
  relationsOfBatches,
  unbatchedModels,
} from '../../define/graph.ts';
import { locatedName } from '../../define/provenance.ts';
import { rowWiseRelations } from '../../define/row-wise.ts';
import type { Source } from '../../define/source.ts';
import { historyName, stagedName } from '../../define/source.ts';
import { duckdbEngine } from '../../engines/duckdb/engine.ts';
import { ROW_GROUP_ROWS, useOneThread } from '../../engines/duckdb/session.ts';
import type { Workspace } from '../../engines/engine.ts';
import type { Ledger, Tally } from '../../state/ledger.ts';
import { UNPLACED } from '../../state/ledger.ts';
import type { RunContext } from '../../state/run.ts';
import { stepOutput } from '../../state/step-output.ts';
import { findChanges } from '../incremental/changed-rows.ts';
import { readDependencies } from '../incremental/dependencies.ts';
import { retire } from '../incremental/retired-batches.ts';
import { showBatches, storeRollups } from '../incremental/rollups.ts';
import { checkKeys } from '../incremental/whole-keys.ts';
import { rowsInLargestSource } from '../rows/candidates.ts';
import type { Classified } from '../rows/classify.ts';
import { classify, needsDuckDb } from '../rows/classify.ts';
import type { SourceFindings } from '../rows/findings.ts';
import { examineSources } from '../rows/findings.ts';
import type { TaskContext } from '../task-context.ts';
import { withGraph } from '../task-context.ts';
import type { TransformTask } from '../transform-task.ts';
import { transformTask } from '../transform-task.ts';
import type { Built } from './build.ts';
import { build } from './build.ts';
import { withWorkspace } from './engine.ts';

export interface Transformed extends Built {
  readonly tallies: readonly Tally[];
  readonly rollups: Ledger['rollups'];
  readonly mentions: Ledger['mentions'];
}

const transformed = stepOutput<Transformed>('transformed');

function together(parts: readonly Partial<Transformed>[]): Transformed {
  return {
    changes: parts.flatMap((part) => part.changes ?? []),
    checks: parts.flatMap((part) => part.checks ?? []),
    builds: parts.flatMap((part) => part.builds ?? []),
    wholeKeys: parts.flatMap((part) => part.wholeKeys ?? []),
    tallies: parts.flatMap((part) => part.tallies ?? []),
    dataFiles: Object.assign({}, ...parts.map((part) => part.dataFiles)),
    mentions: Object.assign({}, ...parts.map((part) => part.mentions)),
    rollups: Object.assign({}, ...parts.map((part) => part.rollups)),
  };
}

/** What `tasks` transform tasks produced, and the one for the unbatched tables after them. */
export async function readTransformed(context: RunContext, tasks: number): Promise<Transformed> {
  return together(await transformed.readAll(context, tasks + 1));
}

/** Recomputes one task's batches from their staged rows. */
export async function transform(given: RunContext, index: number): Promise<void> {
  const context = await withGraph(given);
  const { dataset } = context;
  const task = await transformTask.read(context, index);
  const own = dataset.sources.filter((source) => !isReference(dataset, source));

  const result = await withWorkspace(context, index, async (workspace) => {
    if (rowsInLargestSource(task.files) <= ROW_GROUP_ROWS) await useOneThread(workspace.session);
    const { classified, findings } = await prepareSources(
      context,
      workspace,
      task,
      own,
      referencesOfBatches(dataset),
    );
    const job = {
      ...workspace,
      context,
      task,
      classified,
      tallies: findings.tallies,
      models: batchedModels(dataset),
    };
    const built = await build(job, relationsOfBatches(dataset));
    await storeRollups(context, workspace, task, index);
    return together([findings, built]);
  });
  await transformed.write(context, result, index);
}

/** Follows the `tasks` transform tasks: recomputes the tables that span batches, or have none. */
export async function transformUnbatched(given: RunContext, tasks: number): Promise<void> {
  const context = await withGraph(given);
  const { dataset } = context;
  const task = await transformTask.read(context, tasks);
  const unplaced = new Set(task.files.map((file) => file.source));
  const own = dataset.sources.filter((source) => isReference(dataset, source) || unplaced.has(source.name));
  const removals = await retire(context, task.retired);
  const batches = together(await transformed.readAll(context, tasks));
  const changes = [...batches.changes, ...removals];

  const result = await withWorkspace(context, tasks, async (workspace) => {
    const { classified, findings } = await prepareSources(context, workspace, task, own, []);
    const rollups = await showBatches(context, workspace, task, tasks, changes);
    const job = {
      ...workspace,
      context,
      task,
      classified,
      tallies: findings.tallies,
      models: unbatchedModels(dataset),
    };
    const built = await build(job, relationsAfterBatches(dataset));
    return together([
      findings,
      built,
      {
        rollups,
        changes: removals,
        checks: await checkKeys(context, workspace.engine, changes, batches.wholeKeys),
      },
    ]);
  });
  await transformed.write(context, result, tasks);
}

interface Prepared {
  /** Those that the task's engine has classified. */
  readonly classified: ReadonlyMap<Source, Classified>;
  readonly findings: SourceFindings & Pick<Ledger, 'mentions'>;
}

/** Classifies the task's own sources and those that it only reads, and accounts for the rows of its own. */
async function prepareSources(
  context: TaskContext,
  workspace: Workspace,
  task: TransformTask,
  own: readonly Source[],
  read: readonly Source[],
): Promise<Prepared> {
  const { dataset, lake } = context;
  const { session, engine } = workspace;
  let classified = new Map<Source, Classified>();
  async function prepare(where: Workspace): Promise<Prepared['findings']> {
    classified = await classify(context, where, task, [...read, ...own]);
    const mapped = task.before ? [...(await rowWiseRelations(dataset)).values()] : [];
    for (const [source, now] of classified) {
      if (!mapped.some((each) => each.source === source)) continue;
      classified.set(source, { ...now, changes: await findChanges(context, where, task, now) });
    }
    const accounted = own.flatMap((source) => classified.get(source) ?? []);
    const findings = await examineSources(context, where.engine, accounted, task);
    const isLast = task.batches.includes(UNPLACED);
    return { ...findings, mentions: isLast ? {} : await readDependencies(dataset, where.engine, own) };
  }

  const local = { session, engine: duckdbEngine(session, lake.store) };
  const shown = [...read, ...own].flatMap((source) => [stagedName(source), historyName(source)]);
  const readers = [...dataset.parsed.values()];
  const findings = needsDuckDb(dataset)
    ? await engine.prepare(
        shown
          .filter((name) => readers.some(({ reads }) => reads.has(name)))
          .flatMap((name) => (isLocated(dataset, name) ? [name, locatedName(name)] : name)),
        () => prepare(local),
      )
    : await prepare(workspace);
  return { classified, findings };
}
