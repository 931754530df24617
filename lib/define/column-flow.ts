import type { Functions } from './functions.ts';
import { type Expression, nodesIn, type QueryNode, type TableRef } from './parse-tree.ts';

// Follows one column, such as the batch column, through a SELECT. The answer errs on one side only:
// whatever is not understood counts as mixing rows that differ in that column.

/** The output columns that hold the followed value unchanged. Undefined for rows that do not come from it. */
export type Carriers = readonly string[] | undefined;

/** The carriers of each table that has the followed column. */
export type Inputs = ReadonlyMap<string, Carriers>;

class Mixes extends Error {}

function expect(holds: unknown): asserts holds {
  if (!holds) throw new Mixes();
}

/** The carriers of a SELECT, or `mixed` unless rows with different values provably never affect one another. */
export function follow(
  tree: QueryNode | undefined,
  inputs: Inputs,
  functions: Functions,
): Carriers | 'mixed' {
  try {
    expect(tree);
    return throughQuery(tree, inputs, functions);
  } catch (error) {
    if (error instanceof Mixes) return 'mixed';
    throw error;
  }
}

/** The carriers that FROM puts in reach, each with its table's alias. */
type Scope = readonly { readonly alias: string; readonly name: string }[];

const lower = (name = ''): string => name.toLowerCase();

function throughQuery(node: QueryNode, outer: Inputs, functions: Functions): Carriers {
  const inputs = new Map(outer);
  for (const { key, value } of node.cte_map?.map ?? []) {
    const carriers = throughQuery(value.query.node, inputs, functions);
    inputs.set(lower(key), carriers && value.aliases ? [] : carriers);
  }
  const { cte_map: _, from_table: from, ...clauses } = node;
  expect(!readsAny(clauses, inputs));
  const scope = from && throughTable(from, inputs, functions);
  if (!scope) return undefined;

  const selected = node.select_list ?? [];
  // An alias hides the column of its name in some clauses, and not in others.
  const hidden = selected.flatMap((item) => (item.alias && !isIn(scope, item) ? lower(item.alias) : []));
  const carries = (item?: Expression): boolean =>
    isIn(scope, item) && !(item?.column_names?.length === 1 && hidden.includes(lower(item.column_names[0])));
  const groupsBy = (item?: Expression): boolean =>
    carries(
      item?.class === 'CONSTANT' && !selected.some(isStar) ? selected[Number(item.value?.value) - 1] : item,
    );

  const expressions = nodesIn(clauses, (each) => each.class !== 'SUBQUERY');
  const aggregates = expressions.some(
    (each) => each.class === 'FUNCTION' && functions.aggregates.has(lower(each.function_name)),
  );
  if (node.aggregate_handling === 'FORCE_AGGREGATES') expect(selected.some(carries));
  else if (aggregates || node.group_expressions || node.group_sets || node.having)
    expect(node.group_sets?.length === 1 && node.group_expressions?.some(groupsBy));
  for (const each of expressions) if (each.class === 'WINDOW') expect(each.partitions?.some(carries));

  const carriers = outputs(selected, scope, from.type !== 'JOIN');
  for (const { type, distinct_on_targets: on } of node.modifiers ?? []) {
    if (type === 'DISTINCT_MODIFIER') expect(on ? on.some(carries) : carriers.length > 0);
    else expect(type === 'ORDER_MODIFIER');
  }
  expect(!node.sample);
  return carriers;
}

const isStar = (item: Expression): boolean => item.class === 'STAR';

function isIn(scope: Scope, item?: Expression): boolean {
  const [name, alias, more] = (item?.column_names ?? []).map((part) => lower(part)).reverse();
  return !more && scope.some((each) => each.name === name && (alias ?? each.alias) === each.alias);
}

const readsAny = (part: unknown, inputs: Inputs): boolean =>
  nodesIn<TableRef>(part).some(({ table_name: name }) => name && inputs.get(lower(name)));

/** Of two output columns with one name the first counts, and a star over a join may hide any name. */
function outputs(selected: readonly Expression[], scope: Scope, isOneTable: boolean): string[] {
  const carriers: string[] = [];
  const taken: string[] = [];
  for (const item of selected) {
    if (!isStar(item)) {
      const name = lower(item.alias ?? item.column_names?.at(-1));
      if (isIn(scope, item) && !taken.includes(name)) carriers.push(name);
      taken.push(name);
      if (nodesIn(item).some((each) => each.columns)) break;
      continue;
    }
    const changed = [...(item.exclude_list ?? []), ...(item.replace_list ?? []).map(({ key }) => key)];
    const isPlain = !(item.columns || item.rename_list || item.qualified_exclude_list);
    const shown = scope.filter(({ alias }) =>
      item.relation_name ? alias === lower(item.relation_name) : isOneTable,
    );
    const names = isPlain ? shown.map(({ name }) => name) : [];
    return [
      ...carriers,
      ...names.filter((name) => ![...taken, ...changed.map((each) => lower(each))].includes(name)),
    ];
  }
  return carriers;
}

function throughTable(table: TableRef, inputs: Inputs, functions: Functions): Scope | undefined {
  if (!readsAny(table, inputs)) return undefined;
  expect(!table.sample);
  if (table.left && table.right) return throughJoin(table, table.left, table.right, inputs, functions);
  expect(table.type === 'BASE_TABLE' || table.subquery);
  const carriers = table.subquery
    ? throughQuery(table.subquery.node, inputs, functions)
    : inputs.get(lower(table.table_name));
  const alias = lower(table.alias ?? table.table_name);
  return carriers && (table.column_name_alias ? [] : carriers.map((name) => ({ alias, name })));
}

function throughJoin(
  { join_type: type = '', ref_type: kind, condition, using_columns: using = [] }: TableRef,
  leftTable: TableRef,
  rightTable: TableRef,
  inputs: Inputs,
  functions: Functions,
): Scope | undefined {
  const left = throughTable(leftTable, inputs, functions);
  const right = throughTable(rightTable, inputs, functions);
  expect(['INNER', 'LEFT', 'SEMI', 'ANTI'].includes(type) && kind !== 'POSITIONAL');
  expect(!readsAny(condition, inputs));
  if (!right) return left;
  if (!left) {
    expect(type === 'INNER' && kind !== 'ASOF');
    return right;
  }
  const terms = condition?.type === 'CONJUNCTION_AND' ? (condition.children ?? []) : [condition];
  const equates = (term?: Expression): boolean =>
    term?.type === 'COMPARE_EQUAL' &&
    ((isIn(left, term.left) && isIn(right, term.right)) ||
      (isIn(left, term.right) && isIn(right, term.left)));
  const isShared = (name: string): boolean =>
    [left, right].every((side) => isIn(side, { column_names: [name] }));
  // The last column of an ASOF join's USING is an inequality.
  expect(terms.some(equates) || (kind === 'ASOF' ? using.slice(0, -1) : using).some(isShared));
  return type === 'INNER' ? [...left, ...right] : left;
}
