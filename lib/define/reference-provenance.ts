import type { Graph } from './graph.ts';
import { batchedModels, checksOf, reads, relationsOfBatches, unbatchedModels } from './graph.ts';
import type { Model } from './model.ts';
import type { Expression, QueryNode, TableRef } from './parse-tree.ts';
import { aliasOf, nodesIn } from './parse-tree.ts';
import { PROVENANCE } from './provenance-demands.ts';
import type { Source } from './source.ts';
import { historyName, stagedName } from './source.ts';

/**
 * Whether the batches' rows may depend on where a reference source's rows came from. They do not if a table merely
 * passes that on, in columns which no batch reads. A fresh copy of the same rows then recomputes no batch.
 */
export function batchesReadProvenance(graph: Graph, source: Source): boolean {
  const readers = [
    ...relationsOfBatches(graph),
    ...batchedModels(graph).flatMap(checksOf),
    ...graph.sources.flatMap(({ lookups = [] }) => lookups),
  ];
  const passesOnUnread = (model: Model): boolean => {
    const columns = columnsPassingOn(graph.parsed.get(model)?.tree);
    const others = readers.filter((reader) => reads(graph, reader, model.name));
    return (
      !!columns && !others.some((reader) => mayRead(graph.parsed.get(reader)?.tree, model.name, columns))
    );
  };
  return readers.some((reader) => {
    const isLocating = [stagedName(source), historyName(source)].some((table) =>
      graph.located.get(reader)?.located.has(table),
    );
    const model = unbatchedModels(graph).find((each) => each === reader);
    return isLocating && !(model && passesOnUnread(model));
  });
}

const nameIn = ({ column_names: path }: Expression): string => path?.at(-1)?.toLowerCase() ?? '';

/** The output columns that hold provenance, if the query does nothing else with it. */
function columnsPassingOn(tree: QueryNode | undefined): string[] | undefined {
  if (tree?.from_table?.type !== 'BASE_TABLE' || tree.cte_map || tree.modifiers) return undefined;
  if (tree.group_sets || tree.aggregate_handling !== 'STANDARD_HANDLING') return undefined;
  const items = (tree.select_list ?? []).filter((item) => PROVENANCE.includes(nameIn(item)));
  const columns = [...PROVENANCE, ...items.map((item) => item.alias?.toLowerCase() ?? '')];
  const isOtherUse = (node: Expression): boolean =>
    (columns.includes(nameIn(node)) && !items.includes(node)) || Boolean(node.rename_list || node.columns);
  return nodesIn(tree).some(isOtherUse) ? undefined : columns;
}

/** False only if the query names each column that it reads of the table, and none of these. */
export function mayRead(tree: QueryNode | undefined, table: string, columns: readonly string[]): boolean {
  const nodes = nodesIn<Expression & TableRef>(tree);
  const uses = nodes.filter(({ table_name: name }) => name?.toLowerCase() === table);
  const isOwn = (qualifier: string | undefined): boolean =>
    qualifier === undefined || uses.some((use) => aliasOf(use) === qualifier.toLowerCase());
  return (
    !tree ||
    uses.some((use) => use.column_name_alias) ||
    nodes.some(
      (node) =>
        node.type === 'PIVOT' ||
        node.ref_type === 'NATURAL' ||
        node.class === 'POSITIONAL_REFERENCE' ||
        node.using_columns?.some((name) => columns.includes(name.toLowerCase())) ||
        (node.class === 'STAR' && isOwn(node.relation_name)) ||
        (node.class === 'COLUMN_REF' &&
          (isOwn(nameIn(node)) || (columns.includes(nameIn(node)) && isOwn(node.column_names?.at(-2))))),
    )
  );
}
