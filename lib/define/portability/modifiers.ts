import { type Column, isUnknown, named, UNKNOWN } from './columns.ts';
import { kindOf, type Scope } from './expressions.ts';
import { allowOnly, type Node } from './tree.ts';

/** Warns of what differs on Athena in a query's DISTINCT, ORDER BY and LIMIT. */
export function reviewModifiers(
  scopeOf: (columns: readonly Column[]) => Scope,
  query: Node,
  inputs: readonly Column[],
  outputs: readonly Column[],
): void {
  const [ofInputs, ofOutputs] = [scopeOf(inputs), scopeOf(outputs)];
  const { review } = ofInputs;
  // Within an expression, DuckDB looks for a name among the inputs first, and Athena among the outputs.
  const withinOrder = (whole: Node): Scope => ({
    ...ofInputs,
    kindOfColumn(reference) {
      const [output] = named(outputs, reference).filter(
        ({ name }) => name !== UNKNOWN.name && reference.column_names?.length === 1,
      );
      if (!output) return ofInputs.kindOfColumn(reference);
      const isAnother = output.node.alias && output.node.column_names?.at(-1)?.toLowerCase() !== output.name;
      if (
        reference !== whole &&
        isAnother &&
        query.select_list?.includes(output.node) &&
        named(inputs, reference).some((column) => !isUnknown(column))
      )
        return review.warn(
          reference,
          `In this ORDER BY, Athena takes ${output.name} for the selected column and DuckDB for the table's. Order by the bare name, or put the table's name before it.`,
        );
      return named(outputs, reference).length > 1 ? output.kind : ofOutputs.kindOfColumn(reference);
    },
  });
  const isDistinct = query.modifiers?.some(({ type }) => type === 'DISTINCT_MODIFIER');
  for (const modifier of query.modifiers ?? []) {
    allowOnly(review, modifier, ['orders', 'limit', 'offset']);
    for (const { expression } of modifier.orders ?? []) {
      if (expression.class === 'STAR')
        review.warn(
          expression,
          'Athena has no ORDER BY ALL. List the columns, or their positions: ORDER BY 1, 2.',
        );
      else if (
        isDistinct &&
        !expression.value &&
        !outputs.some(
          ({ name }) => name === expression.column_names?.at(-1)?.toLowerCase() || name === UNKNOWN.name,
        )
      )
        review.warn(
          expression,
          'After DISTINCT, Athena orders only by selected columns. Give its name or position.',
        );
      else kindOf(withinOrder(expression), expression);
    }
    const { type, limit, offset } = modifier;
    if (
      type === 'LIMIT_PERCENT_MODIFIER' ||
      [limit, offset].some((count) => count && !/^(INTEGER|BIGINT)$/.test(count.value?.type?.id ?? ''))
    )
      review.warn(modifier, 'Athena takes only a whole number after LIMIT and OFFSET. Write one.');
    if (limit && offset && review.indexOf(limit) < review.indexOf(offset))
      review.warn(offset, 'Athena needs OFFSET before LIMIT. Write OFFSET 20 LIMIT 10.');
  }
}
