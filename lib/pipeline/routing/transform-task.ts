import { stepOutput } from '../../state/step-output.ts';
import type { UpdateTask } from '../../update/job.ts';

interface Task extends UpdateTask {
  /** The batched relations to keep whole in a file, for the unbatched tables. */
  readonly rollups: readonly string[];
}

/** Some batches, and the tables that are partitioned by them. */
export type BatchTask = Task;

/** The task that follows all others: the rows that belong to no batch, and the tables that span batches or have none. */
export interface SpanTask extends Task {
  /** The batches that are no more. */
  readonly retired?: Retired;
}

export type Retired = { readonly only: readonly string[] } | { readonly allBut: readonly string[] };

export const batchTask = stepOutput<BatchTask>('transform-task');
export const spanTask = stepOutput<SpanTask>('span-task');
