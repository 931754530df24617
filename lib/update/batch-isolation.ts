import type { Graph } from '../define/graph.ts';
import { batchedModels, checksOf, isReference, rollupsOf } from '../define/graph.ts';
import { historyName, stagedName } from '../define/source.ts';
import { analyse } from './algebra/analysis.ts';
import type { ColumnId, Operator, Output, Scalar } from './algebra/operator.ts';
import { alwaysHas, operandsOf } from './algebra/operator.ts';

/** The columns that hold a row's batch. Undefined for rows that come from no batch, and `mixed` unless batches provably stay apart. */
type Carriers = ReadonlySet<ColumnId> | undefined | 'mixed';

/**
 * Whether batches give the same rows together as each would alone. That holds if every batched table and
 * check groups, joins and partitions by the batch column, and passes it on unchanged.
 */
export async function keepsBatchesApart(graph: Graph): Promise<boolean> {
  const { batchColumn, calendar } = graph;
  if (!batchColumn || graph.independentBatches) return true;
  // A batch sees only its own rows of the calendar.
  const sources = graph.sources.filter(
    (source) => source === calendar?.source || !isReference(graph, source),
  );
  const tables = [
    ...sources.flatMap((source) => [stagedName(source), historyName(source)]),
    ...batchedModels(graph).map(({ name }) => name),
  ];
  const carriersIn = (operator: Operator): Carriers => carriersOf(operator, tables, batchColumn);

  for (const relation of new Set([...batchedModels(graph), ...rollupsOf(graph)])) {
    const { operator } = await analyse(graph, relation, true);
    const carriers = carriersIn(operator);
    const batch = operator.outputs?.find(({ name }) => name === batchColumn);
    if (carriers === 'mixed' || !batch || !carriers?.has(batch.id)) return false;
  }
  for (const check of batchedModels(graph).flatMap(checksOf))
    if (carriersIn((await analyse(graph, check, true)).operator) === 'mixed') return false;
  return true;
}

function carriersOf(operator: Operator, tables: readonly string[], batchColumn: string): Carriers {
  const idsOf = (outputs: readonly Output[]): Set<ColumnId> => new Set(outputs.map(({ id }) => id));
  if (operator.kind === 'scan')
    return tables.includes(operator.table)
      ? idsOf(operator.outputs.filter(({ name }) => name === batchColumn))
      : undefined;
  const below = operandsOf(operator).map((input) => carriersOf(input, tables, batchColumn));
  if (below.every((each) => each === undefined)) return undefined;
  const [first, second] = below;
  if (first === 'mixed' || second === 'mixed') return 'mixed';

  switch (operator.kind) {
    case 'select': {
      const carries = (value?: Scalar): boolean => Boolean(value && first?.has(value.sql));
      if (!operator.groupings.every(({ keys }) => keys.some(carries))) return 'mixed';
      return idsOf(operator.outputs?.filter(({ value }) => carries(value)) ?? []);
    }
    case 'union':
      if (!first || !second) return 'mixed';
      return idsOf(
        operator.outputs?.filter(({ from }) => from && first.has(from[0]) && second.has(from[1])) ?? [],
      );
    case 'join': {
      const { conditions } = operator;
      // Rows of no batch that a join keeps without a match would come once in each task.
      if (!second) return alwaysHas(operator, 'left') ? first : 'mixed';
      if (!first) return alwaysHas(operator, 'right') ? second : 'mixed';
      const isByBatch = conditions.some(
        ({ equates = [] }) => equates.some((id) => first.has(id)) && equates.some((id) => second.has(id)),
      );
      if (!isByBatch) return 'mixed';
      return new Set([
        ...(alwaysHas(operator, 'left') ? first : []),
        ...(alwaysHas(operator, 'right') ? second : []),
      ]);
    }
    case 'opaque':
      return 'mixed';
  }
}
