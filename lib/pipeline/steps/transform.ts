import {
  batchedModels,
  checksOf,
  isReference,
  referencesOfBatches,
  relationsAfterBatches,
  relationsOfBatches,
  rollupsOf,
  unbatchedModels,
  upstreamOf,
} from '../../define/graph.ts';
import { type Model, qualifiedName, type Relation } from '../../define/model.ts';
import { withSession } from '../../engines/duckdb/session.ts';
import type { Engine } from '../../engines/engine.ts';
import type { PartitionFilter } from '../../iceberg/partition.ts';
import type { CheckResult } from '../../observe/check-result.ts';
import type { Build } from '../../observe/close-run.ts';
import type { Ledger, Tally } from '../../state/ledger.ts';
import type { PendingChange } from '../../state/pending-change.ts';
import type { RunContext } from '../../state/run.ts';
import { stepOutput } from '../../state/step-output.ts';
import { readMentions } from '../incremental/dependencies.ts';
import { writeDifference } from '../incremental/difference.ts';
import { mergeRollups, storeRollups } from '../incremental/rollups.ts';
import { classify } from '../rows/classify.ts';
import { examineSources } from '../rows/quarantine.ts';
import type { TaskContext } from '../task-context.ts';
import { withGraph } from '../task-context.ts';
import { checkModel } from './checks.ts';
import { loadEngine } from './engine.ts';
import { routing, transformTask } from './route.ts';
import { inDependencyOrder } from './schedule.ts';

interface ModelResults {
  readonly changes: readonly PendingChange[];
  readonly checks: readonly CheckResult[];
  readonly builds: readonly Build[];
}

export interface Transformed extends ModelResults {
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
    tallies: parts.flatMap((part) => part.tallies ?? []),
    mentions: Object.assign({}, ...parts.map((part) => part.mentions)),
    rollups: parts.at(-1)?.rollups ?? {},
  };
}

/** What `tasks` transform tasks produced, and the spanning step after them. */
export async function readTransformed(context: RunContext, tasks: number): Promise<Transformed> {
  return together(await transformed.readAll(context, tasks + 1));
}

/** Recomputes one task's batches from their staged rows. */
export async function transform(given: RunContext, index: number): Promise<void> {
  const context = await withGraph(given);
  const { dataset } = context;
  const task = await transformTask.read(context, index);
  const sources = dataset.sources.filter((source) => !isReference(dataset, source));
  const models = batchedModels(dataset);
  const relations = relationsOfBatches(dataset);
  const result = await withSession(async (session) => {
    const { engine, findings } = await loadEngine(context, index, session, relations, async () => {
      await classify(context, session, task, [...referencesOfBatches(dataset), ...sources]);
      const examined = await examineSources(context, session, sources, task.batches);
      return { ...examined, mentions: await readMentions(dataset, session, sources) };
    });

    const filter = { [dataset.batchColumn ?? '']: task.batches.map(Number) };
    const results = await build(context, engine, relations, models, filter);
    for (const rollup of rollupsOf(dataset)) await engine.fetch(rollup);
    await storeRollups(context, session, index);
    return together([findings, results]);
  });
  await transformed.write(context, result, index);
}

/** Follows the `tasks` transform tasks: recomputes the tables that span batches, or have none. */
export async function transformUnbatched(given: RunContext, tasks: number): Promise<void> {
  const context = await withGraph(given);
  const { dataset } = context;
  const task = await transformTask.read(context, tasks);
  const fed = new Set(task.files.map((file) => file.source));
  const sources = dataset.sources.filter((source) => isReference(dataset, source) || fed.has(source.name));
  const models = unbatchedModels(dataset);
  const relations = relationsAfterBatches(dataset);
  const result = await withSession(async (session) => {
    const { engine, findings } = await loadEngine(context, tasks, session, relations, async () => {
      await classify(context, session, task, sources);
      const examined = await examineSources(context, session, sources, task.batches);
      return { examined, rollups: await mergeRollups(context, session, await routing.read(context), tasks) };
    });
    const { examined, rollups } = findings;
    return together([examined, await build(context, engine, relations, models, {}), { rollups }]);
  });
  await transformed.write(context, result, tasks);
}

/** Builds the relations. Those among `models` are also checked, and their differences written. */
async function build(
  context: TaskContext,
  engine: Engine,
  relations: readonly Relation[],
  models: readonly Model[],
  filter: PartitionFilter,
): Promise<ModelResults> {
  const results = await inDependencyOrder(
    relations,
    (relation) => upstreamOf(context.dataset, relation),
    async (relation) => ({ since: Date.now(), rows: await engine.create(relation) }),
    async (relation, { since, rows }, made): Promise<Partial<ModelResults>> => {
      const model = models.find((each) => each === relation);
      if (!model) return {};
      await made(checksOf(model).flatMap((check) => upstreamOf(context.dataset, check)));
      return {
        checks: await checkModel(engine, model),
        changes: [await writeDifference(context, engine, model, filter)],
        builds: [{ table: qualifiedName(model), rows, millis: Date.now() - since }],
      };
    },
  );
  return together(results.map((result) => result ?? {}));
}
