import { allOf } from '../../collections.ts';
import {
  buildableOf,
  checksOf,
  isBatched,
  isModel,
  isReference,
  runnableCheck,
  upstreamOf,
} from '../../define/graph.ts';
import type { Model, Relation } from '../../define/model.ts';
import { critical, qualifiedName } from '../../define/model.ts';
import type { RowWise } from '../../define/row-wise.ts';
import { rowWiseRelations } from '../../define/row-wise.ts';
import type { Source } from '../../define/source.ts';
import { stagedName } from '../../define/source.ts';
import type { Buildable, Target, Workspace } from '../../engines/engine.ts';
import { filesAfter, isSqlError, modelFailure, selectOf, selectOver } from '../../engines/engine.ts';
import type { Partition } from '../../iceberg/partition.ts';
import type { CheckResult } from '../../observe/check-result.ts';
import type { Build } from '../../observe/close-run.ts';
import { identifier } from '../../sql.ts';
import type { Ledger, Tally } from '../../state/ledger.ts';
import { UNPLACED } from '../../state/ledger.ts';
import type { PendingChange } from '../../state/pending-change.ts';
import type { Delta } from '../incremental/changed-rows.ts';
import { relationDelta, sourceDelta } from '../incremental/changed-rows.ts';
import { type FreshRows, targetOf, writeDifference } from '../incremental/difference.ts';
import { digestFiles, isAsPublished, patch } from '../incremental/patch.ts';
import type { Divisible } from '../incremental/rounds.ts';
import { batchValue, inBatches, keySpansBatches, partitionsOf } from '../rows/batches.ts';
import { isLarge } from '../rows/candidates.ts';
import { type Classified, selectKept, viewsOf } from '../rows/classify.ts';
import type { TaskContext } from '../task-context.ts';
import type { TransformTask } from '../transform-task.ts';
import { checkModel } from './checks.ts';
import { inheritedKey } from './inherited-key.ts';
import { inDependencyOrder } from './schedule.ts';

/** What building some models came to. */
export interface Built {
  readonly changes: readonly PendingChange[];
  readonly checks: readonly CheckResult[];
  readonly builds: readonly Build[];
  readonly dataFiles: NonNullable<Ledger['dataFiles']>;
  /** The tables whose key is known to be in no two batches. */
  readonly wholeKeys: readonly string[];
}

/** One task's models, and what they are built from. */
export interface Job extends Workspace {
  readonly context: TaskContext;
  readonly task: TransformTask;
  /** Those that the task publishes. The other relations are built only to be read. */
  readonly models: readonly Model[];
  readonly classified: ReadonlyMap<Source, Classified>;
  readonly tallies: readonly Tally[];
}

/** A relation that others can read. One that is too large to hold has been written by then. */
interface Made {
  readonly since: number;
  readonly rows?: number;
  readonly delta?: Delta;
  readonly written?: Written;
}

interface Written {
  readonly target: Target;
  readonly change: PendingChange;
}

/** Builds the relations in order. The task's own models are also checked, and their differences written. */
export async function build(job: Job, relations: readonly Relation[]): Promise<Built> {
  const { context, task, models } = job;
  const { dataset, run } = context;
  const rowWise = run.engine === 'athena' ? new Map<Relation, RowWise>() : await rowWiseRelations(dataset);
  // Of a batched source, the last task has only the rows without a batch, which say nothing of the tables.
  if (task.batches.includes(UNPLACED))
    for (const [relation, { source }] of rowWise) if (!isReference(dataset, source)) rowWise.delete(relation);
  const deltas = new Map<string, Promise<Delta | undefined>>();

  function deltaInto({ input, source }: RowWise): Promise<Delta | undefined> {
    const changes = job.classified.get(source)?.changes;
    if (!deltas.has(input) && changes && input === stagedName(source))
      deltas.set(input, sourceDelta(dataset, job.engine, task, source, changes));
    return deltas.get(input) ?? Promise.resolve(undefined);
  }

  const outcomes = await inDependencyOrder(
    relations,
    (relation) => upstreamOf(dataset, relation),
    async (relation): Promise<Made> => {
      const mapping = rowWise.get(relation);
      const changes = mapping && (await deltaInto(mapping));
      const made = await make(job, relation, mapping, changes);
      deltas.set(relation.name, Promise.resolve(made.delta));
      return made;
    },
    async (relation, made, whenMade) => {
      const model = models.find((each) => each === relation);
      if (!model) return undefined;
      await whenMade(checksOf(model).flatMap((check) => upstreamOf(dataset, check)));
      return finish(job, model, made, rowWise.get(model));
    },
  );

  const finished = outcomes.filter((outcome) => outcome !== undefined);
  const digestsOf = (batch: string): Record<string, string> =>
    Object.fromEntries(
      finished.flatMap(({ change, digests }) => (digests ? [[change.table, digests.get(batch) ?? '']] : [])),
    );
  return {
    changes: finished.map(({ change }) => change),
    checks: finished.flatMap(({ checks }) => checks),
    wholeKeys: finished.flatMap(({ change, hasWholeKey }) => (hasWholeKey ? change.table : [])),
    builds: finished.map(({ build }) => build),
    dataFiles: finished.some(({ digests }) => digests)
      ? Object.fromEntries(task.batches.map((batch) => [batch, digestsOf(batch)]))
      : {},
  };
}

/**
 * Most relations are computed whole and held. One that is row-wise is patched if little has changed, and else,
 * if it is large, streams from its source to its files. Either way those who read it then read the files.
 */
async function make(job: Job, relation: Relation, mapping?: RowWise, changes?: Delta): Promise<Made> {
  const { context, task, engine } = job;
  const since = Date.now();
  const buildable = withinBatch(job, relation);
  const classified = mapping && job.classified.get(mapping.source);
  const large = classified !== undefined && isLarge(context.run, classified);
  if (!mapping || !(changes || large)) return { since, rows: await engine.create(buildable) };

  const delta = changes && (await relationDelta(context.dataset, engine, buildable, mapping.input, changes));
  const model = job.models.find((each) => each === relation);
  if (!model) {
    await engine.define(relation.name, selectOf(buildable));
    return { since, delta };
  }

  const target = await targetOf(context, model, partitionsOf(context.dataset, task.batches));
  const patched =
    delta && isAsPublished(context, task, target) && (await patch(context, engine, model, target, delta));
  const change =
    patched ||
    (await stream(job, model, buildable, target, {
      isLarge: large,
      divisible: divided(job, buildable, mapping),
    }));
  await engine.show(model.name, target, change, Object.keys(model.columns));
  return { since, delta, rows: patched ? delta?.rows : undefined, written: { target, change } };
}

async function stream(
  job: Job,
  model: Model,
  rows: Buildable,
  target: Target,
  size: Pick<FreshRows, 'isLarge' | 'divisible'>,
): Promise<PendingChange> {
  const { context, engine } = job;
  const name = `_fresh_${model.name}`;
  try {
    await engine.define(name, selectOf(rows));
    return await writeDifference(context, engine, model, target, {
      name,
      ...size,
      partitions: knownPartitions(job, model),
    });
  } catch (error) {
    throw isSqlError(error) ? modelFailure(model, error) : error;
  }
}

/** The rows of a relation that reads its source itself, and so can be made from some of its files at a time. */
function divided(
  { context, task, classified }: Job,
  relation: Buildable,
  { source, input }: RowWise,
): Divisible | undefined {
  const files = classified.get(source)?.files;
  if (!files || input !== stagedName(source)) return undefined;
  const kept = (first: number, last: number): string =>
    selectKept(context.dataset, source, task.batches, `_file BETWEEN ${first} AND ${last}`);
  return {
    files,
    within: (first, last) => `(${selectOver(relation, viewsOf(context.dataset, input, kept(first, last)))})`,
  };
}

/** The partitions in which a model's rows must lie, if that is known without reading them. */
function knownPartitions({ context, task }: Job, { partitionBy }: Model): Partition[] | undefined {
  const { batchColumn } = context.dataset;
  if (partitionBy.length === 0) return [{}];
  const followsBatches = !task.alone && partitionBy.length === 1 && partitionBy[0] === batchColumn;
  return batchColumn && followsBatches
    ? task.batches.map((batch) => ({ [batchColumn]: batchValue(batch) }))
    : undefined;
}

/** An aggregate over a batch that has no rows still makes a row, which belongs to no batch. */
function withinBatch({ context, task, tallies }: Job, relation: Relation): Buildable {
  const { dataset } = context;
  const buildable = buildableOf(dataset, relation);
  const isStored = isModel(relation) || task.rollups.includes(relation.name);
  if (!task.alone || !isStored || !isBatched(dataset, relation)) return buildable;
  const hasRows = tallies.some(({ fate }) => fate === 'kept');
  const within = inBatches(identifier(dataset.batchColumn ?? ''), task.batches);
  return hasRows
    ? buildable
    : { ...buildable, sql: `SELECT * FROM (${selectOf(buildable)}) AS made WHERE ${within}` };
}

interface Finished {
  readonly change: PendingChange;
  readonly checks: readonly CheckResult[];
  readonly build: Build;
  readonly hasWholeKey: boolean;
  /** Of a row-wise table's files, by batch. */
  readonly digests?: ReadonlyMap<string, string>;
}

async function finish(job: Job, model: Model, made: Made, mapping?: RowWise): Promise<Finished> {
  const { context, task } = job;
  const { dataset } = context;
  const outside = `NOT coalesce(${inBatches(identifier(dataset.batchColumn ?? ''), task.batches)}, false)`;
  const files = mapping && job.classified.get(mapping.source)?.files;
  const inherited = files && (await inheritedKey(job.session, dataset, model, mapping, files));
  const checking = checkModel(
    job,
    { ...model, checks: model.checks?.map((check) => runnableCheck(dataset, check)) },
    {
      more: task.alone ? [critical('rows stay in their batch', outside)] : [],
      doubled: inherited ? 'nowhere' : made.delta && { among: made.delta.added },
    },
  );
  const [checked, { target, change }] = await allOf([checking, made.written ?? write(job, model)]);
  return {
    change,
    checks: checked.results,
    hasWholeKey: Boolean(mapping && inherited === 'key' && isKeptApart(job, mapping.source)),
    build: {
      table: qualifiedName(model),
      rows: made.rows ?? checked.rows,
      checkedRows: checked.rows,
      failingRows: checked.failingRows,
      millis: Date.now() - made.since,
    },
    digests: mapping && digestFiles(dataset, task.batches, filesAfter(target, change)),
  };
}

async function write({ context, task, engine }: Job, model: Model): Promise<Written> {
  const target = await targetOf(context, model, partitionsOf(context.dataset, task.batches));
  return { target, change: await writeDifference(context, engine, model, target) };
}

/** Whether no key of the source is kept in two batches: by its rules, or because a search of them all found none. */
const isKeptApart = ({ context, task, classified }: Job, source: Source): boolean =>
  keySpansBatches(context.dataset, source) ||
  Boolean(task.hasAllBatches && classified.get(source)?.hasDistinctKeys);
