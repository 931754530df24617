import { allOf, lazily } from '../collections.ts';
import type { Model, Relation } from '../define/model.ts';
import { qualifiedName } from '../define/model.ts';
import type { Difference } from '../engines/duckdb/difference.ts';
import { isSqlError, ModelFailure, modelFailure } from '../engines/engine.ts';
import { messageOf } from '../errors.ts';
import { isEmpty, liveRowsIn, NO_CHANGE, rowsGained } from '../iceberg/table-change.ts';
import { partitionsOf } from '../sources/batches.ts';
import type { PendingChange } from '../state/pending-change.ts';
import type { Run } from '../state/run.ts';
import { analyse, inputNames } from './algebra/analysis.ts';
import { differenceByChanges } from './by-changes.ts';
import { differenceByGroups } from './by-groups.ts';
import type { Changes, Input } from './input.ts';
import { changesOf, selectDeclared, selectNoRows } from './input.ts';
import type { Job } from './job.ts';
import { isInBatch } from './job.ts';
import { isRowByRow } from './linearity.ts';
import { patch, RowsNotFound } from './patch.ts';
import type { Update, UpdatePlan } from './planner.ts';
import { planUpdate } from './planner.ts';
import { targetOf } from './target.ts';
import { computeWhole } from './whole.ts';
import type { Destination } from './writer.ts';
import { compare } from './writer.ts';

/** A table whose update is under way. */
export interface Updated extends Input {
  readonly update: Update;
  /** The rows that were computed. */
  rows(): Promise<number>;
  written(): Promise<PendingChange>;
  /** If it was updated by rows. */
  readonly difference?: Difference;
}

/** Plans a model's update, and carries it out. What cannot be done by rows after all is done whole. */
export async function updateTable(job: Job, model: Model): Promise<Updated> {
  const { context, engine, session, task } = job;
  const { plan, changes } = await planFor(job, model);
  const destination = lazily(async (): Promise<Destination> => {
    const target = await targetOf(context, model, partitionsOf(context.dataset, task.batches));
    return { context, engine, session, table: model, target };
  });
  if (plan.update === 'skipped') {
    const written = async (): Promise<PendingChange> => ({ table: qualifiedName(model), ...NO_CHANGE });
    return {
      ...stored(job, model, destination, written),
      update: 'skipped',
      rows: async () => 0,
      changes: async () => ({ extent: 'none' }),
    };
  }
  const byRows =
    plan.update === 'rows' &&
    (await updateByRows(job, model, await destination(), plan, changes).catch(giveUp(context.run)));
  return byRows || updateWhole(job, model, await destination());
}

/** Rows may be tried together that the whole query never joins, so only its own failure is the model's. */
const giveUp =
  (run: Run) =>
  (error: unknown): undefined => {
    const isExpected = error instanceof RowsNotFound || isSqlError(error) || error instanceof ModelFailure;
    // A test that forces a strategy must not pass because its SQL is malformed.
    if (isExpected && !(run.strategy && /(Parser|Binder|Catalog) Error/.test(messageOf(error))))
      return undefined;
    throw error;
  };

async function planFor(job: Job, model: Model): Promise<{ plan: UpdatePlan; changes: Map<string, Changes> }> {
  const { context, task } = job;
  const { dataset, run } = context;
  const doubt = await doubtOf(job, model);
  const changes = new Map<string, Changes>();
  // Sources come first, and once one has changed much there is no need to wait for the tables.
  for (const name of doubt ? [] : inputNames(dataset, model, isInBatch(task))) {
    changes.set(name, await job.input(name).changes());
    if (changes.get(name)?.extent === 'many') break;
  }
  const inputs = new Map(Array.from(changes, ([name, { extent }]) => [name, extent]));
  const extents = [...inputs.values()];
  const facts =
    extents.includes('few') && !extents.includes('many')
      ? await analyse(dataset, model, isInBatch(task))
      : undefined;
  return { plan: planUpdate({ model, doubt, inputs, facts, forced: run.strategy }), changes };
}

export async function doubtOf({ task, hasKeptRows }: Job, { name }: Relation): Promise<string | undefined> {
  if (Object.hasOwn(task.doubts, name)) return task.doubts[name]?.reason;
  const hadKeptRows = task.previous?.tallies.some(({ status }) => status === 'kept');
  return task.alone && !(hadKeptRows && (await hasKeptRows())) ? 'its batch has or had no rows' : undefined;
}

/** A table that is read from its files, once those are written. */
function stored(
  { context, engine }: Job,
  model: Model,
  destination: () => Promise<Destination>,
  written: () => Promise<PendingChange>,
): Pick<Updated, 'load' | 'empty' | 'written'> {
  return {
    written,
    empty: () => selectNoRows(context, model),
    load: lazily(async () => {
      const [{ target }, change] = await allOf([destination(), written()]);
      await engine.show(model.name, target, change, Object.keys(model.columns));
      return liveRowsIn(target.files) + rowsGained(change);
    }),
  };
}

const changesIn = ({ context, table, target }: Destination, difference: Difference): Changes =>
  changesOf(context.run, difference, liveRowsIn(target.files), () =>
    selectDeclared(context, table, target.fields, target.files),
  );

async function updateByRows(
  job: Job,
  model: Model,
  destination: Destination,
  plan: Extract<UpdatePlan, { update: 'rows' }>,
  changes: ReadonlyMap<string, Changes>,
): Promise<Updated | undefined> {
  const computed =
    plan.by === 'changes'
      ? { difference: await differenceByChanges(job, model, plan.operator, changes), rows: undefined }
      : await differenceByGroups(job, destination, model, plan, changes);
  if (!computed) return undefined;
  const { difference, rows = difference.added } = computed;
  const change = await patch(destination, difference, {
    isCertain: plan.by === 'groups' || isRowByRow(plan.operator),
  });
  return {
    ...stored(
      job,
      model,
      async () => destination,
      async () => change,
    ),
    update: 'rows',
    difference,
    rows: async () => rows,
    changes: async () => changesIn(destination, difference),
  };
}

async function updateWhole(job: Job, model: Model, destination: Destination): Promise<Updated> {
  const { task } = job;
  const blamed = <T>(work: Promise<T>): Promise<T> =>
    work.catch((error: unknown) => Promise.reject(isSqlError(error) ? modelFailure(model, error) : error));
  const fresh = await blamed(computeWhole(job, model, destination.target));
  const compared = lazily(() => blamed(compare(destination, fresh)));
  const written = lazily(async () => blamed((await compared()).write()));
  const fromFiles = stored(job, model, async () => destination, written);
  const { rows } = fresh;
  const load = rows === undefined ? fromFiles.load : async (): Promise<number> => rows;

  async function changes(): Promise<Changes> {
    if (task.doubts[model.name]?.isAltered) return { extent: 'many' };
    const { difference } = await compared();
    if (!difference) return { extent: isEmpty(await written()) ? 'none' : 'many' };
    const found = changesIn(destination, difference);
    // A small batch is computed whole more quickly than its changes are followed.
    return found.extent === 'few' && isInBatch(task) && !fresh.isLarge && !job.context.run.strategy
      ? { extent: 'many' }
      : found;
  }
  return { ...fromFiles, update: 'whole', load, rows: load, changes: lazily(changes) };
}
