import type { Graph } from '../define/graph.ts';
import { isBatched, isModel, readsOutside } from '../define/graph.ts';
import type { Relation } from '../define/model.ts';
import { inlinedInto, volatileAmong } from './algebra/analysis.ts';

/** Why a table is computed in every run that has work, though none of its inputs may have changed. */
export async function unsteadinessOf(graph: Graph, relation: Relation): Promise<string | undefined> {
  const inlined = (reader: Relation): Relation[] => inlinedInto(graph, reader, isBatched(graph, reader));
  const steps = inlined(relation);
  if ([relation, ...steps].some((reader) => readsOutside(graph, reader)))
    return 'it reads from outside the dataset';
  // Tables that share a step's `uuid()` would disagree if only one of them were computed.
  for (const step of steps.filter((each) => !isModel(each))) {
    const volatile = await volatileAmong(graph, [step]);
    if (volatile && graph.models.some((other) => other !== relation && inlined(other).includes(step)))
      return `it shares ${volatile.what} in the step ${step.name} with another table`;
  }
  return undefined;
}
