import type { Dataset } from '../../define/dataset.ts';
import type { Graph } from '../../define/graph.ts';
import { inBuildOrder, inputsIn, isModel, sourcesIn } from '../../define/graph.ts';
import type { TableInput } from '../../define/inputs.ts';
import { type Model, qualifiedName, type Relation } from '../../define/model.ts';
import type { Source } from '../../define/source.ts';

// Lineage joins bronze sources and tables. Intermediates are looked through.

export type LineageNode = Source | Model | TableInput;

export const isSource = (node: LineageNode): node is Source => 'fields' in node;

/** `dataset/source` or `database.table` */
export const nodeName = (dataset: Dataset, node: LineageNode): string =>
  isSource(node) ? `${dataset.name}/${node.name}` : qualifiedName(node);

/** The sources and tables that a model reads. */
export function inputsOf(dataset: Graph, model: Model): LineageNode[] {
  const isInput = (relation: Relation): relation is Model => relation !== model && isModel(relation);
  const relations = inBuildOrder(dataset, [model], isInput);
  const sources = relations.flatMap((relation) => (isInput(relation) ? [] : sourcesIn(dataset, relation)));
  const inputs = relations.flatMap((relation) => (isInput(relation) ? [] : inputsIn(dataset, relation)));
  return [...new Set([...sources, ...inputs]), ...relations.filter(isInput)];
}

/** Two nodes by name, the first read by the second. */
export interface Edge {
  readonly from: string;
  readonly to: string;
}

export function edgesOf(dataset: Graph): Edge[] {
  return dataset.models.flatMap((model) =>
    inputsOf(dataset, model).map((input) => ({ from: nodeName(dataset, input), to: qualifiedName(model) })),
  );
}

/** All that a model is made from, at any remove. */
export function ancestorsOf(dataset: Graph, model: Model): LineageNode[] {
  const relations = inBuildOrder(dataset, [model]);
  const sources = relations.flatMap((relation) => sourcesIn(dataset, relation));
  const inputs = relations.flatMap((relation) => inputsIn(dataset, relation));
  return [...new Set([...sources, ...inputs]), ...relations.filter(isModel).filter((each) => each !== model)];
}
