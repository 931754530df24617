import type { Graph } from '../define/graph.ts';
import { graphOf } from '../define/graph.ts';
import type { RunContext } from './run.ts';

/** A run's context with the dataset's SQL parsed. */
export interface TaskContext extends RunContext {
  readonly dataset: Graph;
}

export const withGraph = async (context: RunContext): Promise<TaskContext> => ({
  ...context,
  dataset: await graphOf(context.dataset),
});
