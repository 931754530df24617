import type { ColumnId, Construct, Operator } from './algebra/operator.ts';
import { alwaysHas, operandsOf, operatorsIn, tablesIn } from './algebra/operator.ts';

// A query is linear in a table if each of that table's rows adds its own rows to the result, whatever the others are.
// What the query makes of the added and the removed rows alone is then just what its result gains and loses.

/** What keeps the operator from being linear in the table, if anything does. */
export function obstacleTo(operator: Operator, table: string): Construct | undefined {
  const reads = (part: Operator): boolean => tablesIn(part).includes(table);
  if (!reads(operator)) return undefined;
  const below = operandsOf(operator)
    .map((input) => obstacleTo(input, table))
    .find(Boolean);
  switch (operator.kind) {
    case 'scan':
    case 'union':
      return below;
    case 'select':
      return below ?? operator.groupings[0]?.construct;
    case 'opaque':
      return operator.construct;
    case 'join': {
      const { left, right, construct } = operator;
      const passes = reads(left)
        ? !reads(right) && alwaysHas(operator, 'left')
        : alwaysHas(operator, 'right');
      return below ?? (passes ? undefined : construct);
    }
  }
}

/** The tables that are joined with this one. Any others are in other branches of a UNION ALL, and have no bearing on its rows. */
export function partnersOf(operator: Operator, table: string): string[] {
  const joins = operatorsIn(operator).filter(
    (each) => each.kind === 'join' && tablesIn(each).includes(table),
  );
  return [...new Set(joins.flatMap(tablesIn))].filter((name) => name !== table);
}

/**
 * Two columns, of the table and of a partner, that are equal wherever a row of the partner has a bearing on the result.
 * The operator must be linear in the table.
 */
export function linkBetween(
  operator: Operator,
  table: string,
  partner: string,
): [string, string] | undefined {
  const isReadOnce = (name: string): boolean =>
    tablesIn(operator).filter((each) => each === name).length === 1;
  if (!isRowByRow(operator) || !isReadOnce(table) || !isReadOnce(partner)) return undefined;
  for (const each of operatorsIn(operator)) {
    if (each.kind !== 'join' && each.kind !== 'select') continue;
    // An outer join's condition says nothing of two columns on one side.
    const [own, others] = [table, partner].map((name) =>
      operandsOf(each).find((side) => tablesIn(side).includes(name)),
    );
    if (!own || !others || (each.kind === 'join' && own === others)) continue;
    for (const ids of each.conditions.flatMap(({ equates }) =>
      equates ? [equates, equates.toReversed()] : [],
    )) {
      const [a, b] = [columnOf(own, table, ids[0]), columnOf(others, partner, ids[1])];
      if (a && b) return [a, b];
    }
  }
  return undefined;
}

/** The column of the table that a value holds unchanged, or else NULL. */
function columnOf(operator: Operator, table: string, id: ColumnId | undefined): string | undefined {
  if (operator.kind === 'join')
    return columnOf(operator.left, table, id) ?? columnOf(operator.right, table, id);
  if (operator.kind === 'select')
    return columnOf(operator.input, table, operator.outputs?.find((output) => output.id === id)?.value?.sql);
  const isOwn = operator.kind === 'scan' && operator.table === table;
  return isOwn ? operator.outputs.find((output) => output.id === id)?.name : undefined;
}

/** The column of a table that an output holds unchanged, if each of the table's rows gives at most one row. */
export function originOf(
  operator: Operator,
  id: ColumnId | undefined,
): { table: string; column: string } | undefined {
  if (operator.kind === 'scan') {
    const column = operator.outputs.find((output) => output.id === id)?.name;
    return column ? { table: operator.table, column } : undefined;
  }
  if (operator.kind !== 'select' || operator.groupings.length > 0) return undefined;
  return originOf(operator.input, operator.outputs?.find((output) => output.id === id)?.value?.sql);
}

/** Whether it only filters, projects, joins and appends rows. Its result then depends on no order, tie or rounding. */
export const isRowByRow = (operator: Operator): boolean =>
  operatorsIn(operator).every((each) => {
    if (each.kind === 'select') return each.groupings.length === 0;
    return each.kind === 'opaque' ? each.inputs.length === 0 : each.kind !== 'join' || each.type !== 'lookup';
  });
