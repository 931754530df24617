import { groupBy, sum } from '../../collections.ts';
import type { Graph } from '../../define/graph.ts';
import { isReference, relationsOfBatches, sourcesIn } from '../../define/graph.ts';
import { needsDuckDb } from '../../sources/classify.ts';
import type { TaskContext } from '../../state/task-context.ts';
import type { Thresholds } from '../../state/thresholds.ts';
import { thresholdsOf } from '../../state/thresholds.ts';
import { analyse } from '../../update/algebra/analysis.ts';
import { isRowByRow } from '../../update/linearity.ts';
import type { BatchInput } from './batch-inputs.ts';
import { rowsIn } from './batch-inputs.ts';

/** What a Lambda's 15 minutes and its disk are good for, where rows stream through it. */
export const STREAMED_ROWS_IN_LAMBDA = 10_000_000;

/**
 * Shares out the stale batches among tasks. Batches that lie in the same files go together up to `maxRows`, so
 * that those files are read once, provided that their rows stream into the tables and need not be held.
 */
export async function shareOutBatches(
  { dataset, run }: TaskContext,
  batches: readonly string[],
  inputs: ReadonlyMap<string, readonly BatchInput[]>,
  maxRows: number,
): Promise<string[][]> {
  const inputsOf = (some: readonly string[]): BatchInput[] =>
    some.flatMap((batch) => inputs.get(batch) ?? []);
  const small = packSmall(batches, inputs, thresholdsOf(run));
  if (small.length < 2 || !(run.engine === 'athena' ? !needsDuckDb(dataset) : await streams(dataset)))
    return small;

  const limit = run.engine === 'athena' ? Number.POSITIVE_INFINITY : maxRows;
  const tasks: string[][] = [];
  for (const next of small) {
    const open = tasks.at(-1) ?? [];
    const read = new Set(inputsOf(open).map(({ file }) => file));
    const shared = rowsIn(inputsOf(next).filter(({ file }) => read.has(file)));
    const joins = 2 * shared > rowsIn(inputsOf(next)) && rowsIn(inputsOf([...open, ...next])) <= limit;
    if (joins) open.push(...next);
    else tasks.push(next);
  }
  return tasks;
}

/** Each source's rows are counted apart. A single weight for each batch would make more tasks than are needed. */
function packSmall(
  batches: readonly string[],
  inputs: ReadonlyMap<string, readonly BatchInput[]>,
  { taskRows, heldRows }: Thresholds,
): string[][] {
  const tasks: { batches: string[]; rows: Map<string, number> }[] = [];
  for (const batch of batches) {
    const bySource = groupBy(inputs.get(batch) ?? [], ({ file }) => file.source);
    const own = new Map(Array.from(bySource, ([source, each]) => [source, rowsIn(each)]));
    const open = tasks.at(-1);
    const joined = new Map(open?.rows);
    for (const [source, rows] of own) joined.set(source, rows + (joined.get(source) ?? 0));
    const counts = [...joined.values()];
    const fits = sum(counts, Number) <= taskRows && Math.max(...counts) <= heldRows;
    if (open && fits) Object.assign(open, { batches: [...open.batches, batch], rows: joined });
    else tasks.push({ batches: [batch], rows: own });
  }
  return tasks.map((task) => task.batches);
}

/** Whether the batched sources are read only by relations that make their rows of a few others each. */
async function streams(graph: Graph): Promise<boolean> {
  if (needsDuckDb(graph)) return false;
  const readers = relationsOfBatches(graph).filter((relation) =>
    sourcesIn(graph, relation).some((source) => !isReference(graph, source)),
  );
  const analyses = await Promise.all(readers.map((relation) => analyse(graph, relation, true)));
  return analyses.every(({ operator, volatile }) => !volatile && isRowByRow(operator));
}
