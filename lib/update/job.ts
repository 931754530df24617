import { batchColumnOf } from '../define/dataset.ts';
import { buildableOf } from '../define/graph.ts';
import type { Check, Model, Relation } from '../define/model.ts';
import type { Buildable, View, Workspace } from '../engines/engine.ts';
import { selectOf, selectOver } from '../engines/engine.ts';
import { inBatches } from '../sources/batches.ts';
import type { TaskSources } from '../sources/classify.ts';
import { viewsOf } from '../sources/model-view.ts';
import type { SourceTask } from '../sources/source-task.ts';
import { identifier } from '../sql.ts';
import type { CheckResult } from '../state/check-result.ts';
import { UNPLACED } from '../state/ledger.ts';
import type { Pins } from '../state/pins.ts';
import type { TaskContext } from '../state/task-context.ts';
import { inlinedInto } from './algebra/analysis.ts';
import type { Input } from './input.ts';

/** Why a table's stored rows cannot be brought up to date from its inputs' changes. */
export interface Doubt {
  readonly reason: string;
  /** Whether they may not even be what the tables after it were made from. */
  readonly isAltered?: boolean;
}

export interface UpdateTask extends SourceTask {
  /** Whether its one batch is computed alone, since the SQL was not shown to keep batches apart. */
  readonly alone?: boolean;
  readonly hasAllBatches?: boolean;
  /** Those of this run, and of the last publication. */
  readonly pins?: { readonly now: Pins; readonly before?: Pins };
  /** By the name of a model or a rollup. */
  readonly doubts: Readonly<Record<string, Doubt>>;
  /** By a model's name, what its checks last found, if they are still the same checks. */
  readonly lastChecks?: Readonly<Record<string, readonly CheckResult[]>>;
}

/** One task's work on its tables. */
export interface Job extends Workspace {
  readonly context: TaskContext;
  readonly task: UpdateTask;
  readonly sources: TaskSources;
  /** A source's table, a model or a rollup. */
  input(name: string): Input;
  /** Lets the engine read all that the reader does. Returns about how many rows its largest input has. */
  loadInputs(reader: Relation | Check): Promise<number>;
  /** Whether any batched source has kept rows in the task's batches. */
  hasKeptRows(): Promise<boolean>;
}

export const isInBatch = ({ batches }: SourceTask): boolean => !batches.includes(UNPLACED);

/** A batched table. An aggregate over a batch that has no rows still makes a row, which belongs to no batch. */
export async function withinBatch(
  { context, task, hasKeptRows }: Job,
  relation: Relation,
): Promise<Buildable> {
  const buildable = buildableOf(context.dataset, relation);
  if (!task.alone || (await hasKeptRows())) return buildable;
  const within = inBatches(identifier(batchColumnOf(context.dataset)), task.batches);
  return { ...buildable, sql: `SELECT * FROM (${selectOf(buildable)}\n) AS made WHERE ${within}` };
}

/** A SELECT of what a model makes of other rows in place of some inputs. Its steps are computed within it. */
export function selectWith(
  { context: { dataset }, task }: Job,
  model: Model,
  inputs: readonly View[] = [],
): string {
  const steps = inlinedInto(dataset, model, isInBatch(task)).map(
    (step): View => [step.name, selectOf(buildableOf(dataset, step))],
  );
  const views = inputs.flatMap(([name, select]) => viewsOf(dataset, name, select));
  return selectOver([...views, ...steps], selectOf(buildableOf(dataset, model)));
}
