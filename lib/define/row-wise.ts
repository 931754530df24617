import { follow } from './column-flow.ts';
import type { Functions } from './functions.ts';
import { functionsOfDuckDb } from './functions.ts';
import type { Graph } from './graph.ts';
import { inBuildOrder, relationsOf } from './graph.ts';
import type { Relation } from './model.ts';
import type { Expression, QueryNode, TableRef } from './parse-tree.ts';
import { nodesIn } from './parse-tree.ts';
import type { Source } from './source.ts';
import { stagedName } from './source.ts';

/**
 * A relation that maps the kept rows of one source one by one, itself or through others of its kind.
 * What it makes of new rows does not depend on the old ones.
 */
export interface RowWise {
  readonly source: Source;
  /** The one table that it reads. */
  readonly input: string;
  /** For each column of the source's key and of `PLACE`, the output columns that hold it unchanged. */
  readonly carriers: ReadonlyMap<string, readonly string[]>;
}

/** Where a row is in bronze. */
export const PLACE = ['_path', '_row'];

export async function rowWiseRelations(graph: Graph): Promise<Map<Relation, RowWise>> {
  const found = new Map<Relation, RowWise>();
  const origins = new Map<string, Omit<RowWise, 'input'>>(
    graph.sources.map((source) => [
      stagedName(source),
      { source, carriers: new Map([...source.key, ...PLACE].map((name) => [name, [name]])) },
    ]),
  );
  for (const relation of inBuildOrder(graph, relationsOf(graph))) {
    const { tree, reads = [] } = graph.parsed.get(relation) ?? {};
    const [input = '', other] = reads;
    const origin = origins.get(input);
    if (!origin || other || !tree || !isPlainSelect(tree)) continue;
    const functions = await functionsOfDuckDb();
    if (callsAny(tree, functions)) continue;
    const carriers = new Map<string, readonly string[]>();
    for (const [column, before] of origin.carriers) {
      const passed = follow(tree, new Map([[input, before]]), functions);
      carriers.set(column, passed === 'mixed' ? [] : (passed ?? []));
    }
    found.set(relation, { source: origin.source, input, carriers });
    origins.set(relation.name, { source: origin.source, carriers });
  }
  return found;
}

/** SELECT, FROM one table, WHERE and ORDER BY, at any depth. */
function isPlainSelect(tree: QueryNode): boolean {
  return nodesIn<QueryNode & Pick<TableRef, 'schema_name'> & Pick<Expression, 'class'>>(tree).every(
    (node) => {
      if (node.sample || node.schema_name || node.class === 'WINDOW' || node.class === 'SUBQUERY')
        return false;
      if (!String(node.type).endsWith('_NODE')) return true;
      return (
        ['BASE_TABLE', 'SUBQUERY'].includes(node.from_table?.type ?? '') &&
        node.aggregate_handling === 'STANDARD_HANDLING' &&
        !(node.group_expressions || node.group_sets || node.having || node.qualify) &&
        (node.modifiers ?? []).every(({ type }) => type === 'ORDER_MODIFIER')
      );
    },
  );
}

/** `current_date` and its like are parsed as columns. */
const callsAny = (tree: QueryNode, { aggregates, irregular }: Functions): boolean =>
  nodesIn(tree).some(
    ({ function_name: called = '', column_names: names }) =>
      [called, names?.at(-1) ?? ''].some((name) => irregular.has(name.toLowerCase())) ||
      aggregates.has(called.toLowerCase()),
  );
