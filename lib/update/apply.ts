import { allOf, memoised } from '../collections.ts';
import { buildableOf, inputsIn, sourceTablesIn, upstreamOf } from '../define/graph.ts';
import { inputName } from '../define/inputs.ts';
import type { Model, Relation } from '../define/model.ts';
import { selectOf } from '../engines/engine.ts';
import type { CheckResult } from '../state/check-result.ts';
import type { PendingChange } from '../state/pending-change.ts';
import { inputNames } from './algebra/analysis.ts';
import { checkUpdate } from './check-update.ts';
import type { Input } from './input.ts';
import { selectNoRows } from './input.ts';
import type { Job } from './job.ts';
import { isInBatch } from './job.ts';
import type { Update } from './planner.ts';
import { updateTable } from './update-table.ts';
import { streams } from './whole.ts';

/** What updating a table in one task came to. */
export interface Build {
  readonly table: string;
  readonly update: Update;
  readonly rows: number;
  /** The rows that its checks saw, and those of them that failed any. */
  readonly checkedRows: number;
  readonly failingRows: number;
  readonly millis: number;
}

/** What updating some models came to. */
export interface Built {
  readonly changes: readonly PendingChange[];
  readonly checks: readonly CheckResult[];
  readonly builds: readonly Build[];
  /** The tables whose key is known to be in no two batches. */
  readonly wholeKeys: readonly string[];
}

export interface Assignment
  extends Pick<Job, 'context' | 'task' | 'engine' | 'session' | 'sources' | 'hasKeptRows'> {
  /** The tables that the task publishes. */
  readonly models: readonly Model[];
  /** What it reads besides those: the sources' tables, those of other datasets and, after the batches, what those have made. */
  readonly inputs: ReadonlyMap<string, Input>;
}

export interface Updater {
  readonly job: Job;
  /** Lets the engine read a model or a step by its name. */
  load(relation: Relation): Promise<unknown>;
  /** Updates and checks every model. Each waits only for what it reads. */
  updateAll(): Promise<Built>;
}

export function updater({ models, inputs, ...assignment }: Assignment): Updater {
  const { context, engine, task } = assignment;
  const { dataset } = context;
  const updated = memoised((model: Model) => updateTable(job, model));

  const input = memoised((name: string): Input => {
    const model = models.find((each) => each.name === name);
    if (!model) return inputs.get(name) as Input;
    return {
      load: async () => (await updated(model)).load(),
      changes: async () => (await updated(model)).changes(),
      empty: () => selectNoRows(context, model),
    };
  });

  /** Whatever is neither an input nor one of the task's tables is computed once, for all that read it whole. */
  const loadStep = memoised(async (step: Relation): Promise<number> => {
    const inputRows = await job.loadInputs(step);
    const buildable = buildableOf(dataset, step);
    if (!(await streams(job, step, inputRows))) return engine.create(buildable);
    await engine.define(step.name, selectOf(buildable));
    return inputRows;
  });

  const load = (relation: Relation): Promise<number> =>
    inputs.has(relation.name) || models.some((model) => model === relation)
      ? input(relation.name).load()
      : loadStep(relation);

  const job: Job = {
    ...assignment,
    input,
    async loadInputs(reader) {
      const tables = [...sourceTablesIn(dataset, reader), ...inputsIn(dataset, reader).map(inputName)].filter(
        (name) => inputs.has(name),
      );
      return Math.max(
        0,
        ...(await allOf([
          ...tables.map((name) => input(name).load()),
          ...upstreamOf(dataset, reader).map(load),
        ])),
      );
    },
  };

  async function finish(model: Model): Promise<Built> {
    // Its time does not count that of the tables before it.
    await Promise.allSettled(
      inputNames(dataset, model, isInBatch(task)).flatMap((name) =>
        models.filter((each) => each.name === name).map(updated),
      ),
    );
    const since = Date.now();
    const table = await updated(model);
    const [checked, change, rows] = await allOf([
      checkUpdate(job, model, table),
      table.written(),
      table.rows(),
    ]);
    // The first rows of a batch leave the table's others as they are.
    const isAppended =
      table.update === 'whole' &&
      isInBatch(task) &&
      task.previous?.tallies.length === 0 &&
      !task.hasAllBatches;
    const build: Build = {
      table: change.table,
      update: isAppended ? 'rows' : table.update,
      rows,
      checkedRows: checked.rows,
      failingRows: checked.failingRows,
      millis: Date.now() - since,
    };
    return {
      changes: [change],
      checks: checked.results,
      builds: [build],
      wholeKeys: checked.hasWholeKey ? [change.table] : [],
    };
  }

  async function updateAll(): Promise<Built> {
    const all = await allOf(models.map((model) => finish(model).finally(context.onDone)));
    return {
      changes: all.flatMap(({ changes }) => changes),
      checks: all.flatMap(({ checks }) => checks),
      builds: all.flatMap(({ builds }) => builds),
      wholeKeys: all.flatMap(({ wholeKeys }) => wholeKeys),
    };
  }
  return { job, load, updateAll };
}
