import type { Carriers } from './column-flow.ts';
import { follow } from './column-flow.ts';
import { functionsOfDuckDb } from './functions.ts';
import type { Graph } from './graph.ts';
import {
  batchedModels,
  checksOf,
  isBatched,
  isModel,
  isReference,
  relationsOfBatches,
  rollupsOf,
} from './graph.ts';
import { historyName, stagedName } from './source.ts';

/**
 * Whether batches give the same rows together as each would alone. That holds if every batched table and
 * check groups, joins and partitions by the batch column, and passes it on unchanged.
 */
export async function keepsBatchesApart(graph: Graph): Promise<boolean> {
  const { batchColumn } = graph;
  if (!batchColumn || graph.independentBatches) return true;
  const functions = await functionsOfDuckDb();
  const inputs = new Map<string, Carriers>();
  for (const source of graph.sources.filter((each) => !isReference(graph, each))) {
    for (const name of [stagedName(source), historyName(source)]) inputs.set(name, [batchColumn]);
  }
  const whole = rollupsOf(graph);
  for (const relation of relationsOfBatches(graph).filter((each) => isBatched(graph, each))) {
    const carriers = follow(graph.parsed.get(relation)?.tree, inputs, functions);
    const isStored = isModel(relation) || whole.includes(relation);
    if (carriers === 'mixed' || (isStored && !carriers?.includes(batchColumn))) return false;
    inputs.set(relation.name, carriers);
  }
  return batchedModels(graph)
    .flatMap(checksOf)
    .every((check) => follow(graph.parsed.get(check)?.tree, inputs, functions) !== 'mixed');
}
