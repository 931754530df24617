import type { Graph } from './graph.ts';
import { isBatched, isModel, reads, relationsOfBatches } from './graph.ts';
import { nodesIn } from './parse-tree.ts';
import { mayRead } from './reference-provenance.ts';

/** Each batch computes the tables without batches that it reads anew, and would get other values than were published. */
export function chanceFaults(graph: Graph): string[] {
  const readers = relationsOfBatches(graph);
  return readers.flatMap((relation) => {
    const tree = graph.parsed.get(relation)?.tree;
    const call = isModel(relation) && !isBatched(graph, relation) && chanceIn(tree);
    if (!call) return [];
    const items = (tree?.select_list ?? []).filter(chanceIn);
    const isElsewhere = chanceIn({ ...tree, select_list: [] });
    const columns = isElsewhere
      ? Object.keys(relation.columns)
      : items.map(({ alias = '' }) => alias.toLowerCase());
    const reader = readers.find(
      (each) =>
        reads(graph, each, relation.name) && mayRead(graph.parsed.get(each)?.tree, relation.name, columns),
    );
    return reader
      ? `The table ${reader.name} is built batch by batch, and each batch would draw the ${call}() of ${relation.name} anew. Derive that value from the row, as with md5(id).`
      : [];
  });
}

const chanceIn = (part: unknown): string | undefined =>
  nodesIn(part).find(({ function_name: name = '' }) => /^(random|uuid(v\d)?|gen_random_uuid)$/i.test(name))
    ?.function_name;
