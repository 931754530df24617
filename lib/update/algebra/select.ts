import { MAKES_ROWS } from '../../define/functions.ts';
import type { Expression, QueryNode } from '../../define/parse-tree.ts';
import { nodesIn } from '../../define/parse-tree.ts';
import { skeletonOf } from '../../define/statement.ts';
import { translateFrom } from './from-clause.ts';
import type { ColumnId, Grouping, Join, Operator, Scalar, Select } from './operator.ts';
import type { Resolver } from './scalar.ts';
import { conjunctsOf, scalarOf } from './scalar.ts';
import type { Named, Scope } from './scope.ts';
import { expandStar, mayBeIn, resolverOf } from './scope.ts';
import type { Translation } from './translation.ts';
import { constructOf, limitsOf, NotUnderstood } from './translation.ts';

/** Every node of some clauses, but none within their subqueries. */
const expressionsIn = (clauses: unknown): Expression[] =>
  nodesIn<Expression & QueryNode>(clauses, ({ type }) => !String(type).endsWith('_NODE'));

/** The parse tree leaves out an empty grouping set, so `ROLLUP (a)` looks like `GROUP BY a` there, and `GROUP BY ()` like nothing. */
const GROUPING_SETS = /\b(rollup|cube|sets)\b/i;
const EMPTY_GROUPING = /\bby[\s(]+\)/i;

export function translateSelect(translation: Translation, node: QueryNode): Select {
  const { functions } = translation;
  const skeleton = skeletonOf(translation.sql);
  if (EMPTY_GROUPING.test(skeleton)) throw new NotUnderstood();
  const { cte_map: _, type: __, from_table: table, ...clauses } = node;
  const { operator, scope } = translateFrom(translation, table);
  const items = node.select_list ?? [];
  const expressions = expressionsIn(clauses);

  // A name means a column before it means an alias. In the later clauses either may win, so there they must agree.
  const aliases = new Map<string, Scalar | undefined>(
    items.flatMap(({ alias }) => (alias ? [[alias.toLowerCase(), undefined]] : [])),
  );
  const isAlias = ([name = '']: readonly string[]): boolean => aliases.has(name);
  const aliased: Resolver = ([name = '', field]) => (field ? undefined : aliases.get(name));
  const early = resolverOf(scope, (path) => (isAlias(path) ? aliased(path) : translation.outer(path)));
  const late: Resolver = (path) =>
    path.length > 1 || !isAlias(path) || early(path)?.sql === aliased(path)?.sql ? early(path) : undefined;
  const valuesOf = (parts: readonly Expression[], resolve: Resolver): Scalar[] =>
    parts.flatMap((part) => scalarOf(part, resolve, functions) ?? []);

  const selected = items.map((item): Named[] | undefined => {
    const evaluate = (part: Expression): Scalar | undefined => scalarOf(part, early, functions);
    if (item.class === 'STAR') return item.alias ? undefined : expandStar(scope, item, evaluate);
    // `COLUMNS(...)` and the `unnest` of a struct each give several columns.
    if (
      expressionsIn(item).some(
        (each) => each.class === 'STAR' || MAKES_ROWS.has(each.function_name?.toLowerCase() ?? ''),
      )
    )
      return undefined;
    const name = (item.alias ?? item.column_names?.at(-1))?.toLowerCase();
    const value = evaluate(item);
    if (item.alias && items.filter(({ alias }) => alias?.toLowerCase() === name).length === 1)
      aliases.set(name ?? '', value);
    return [{ name, value }];
  });
  const columns = selected.every((each) => each !== undefined) ? selected.flat() : undefined;
  const values = columns?.flatMap(({ value }) => value ?? []) ?? [];

  const aggregates = expressions.filter(
    (each) => each.class === 'FUNCTION' && functions.aggregates.has(each.function_name?.toLowerCase() ?? ''),
  );
  if (aggregates.some((each) => belongsToOuterQuery(scope, each))) throw new NotUnderstood();
  const isGrouped =
    aggregates.length > 0 ||
    node.group_sets ||
    node.having ||
    node.aggregate_handling !== 'STANDARD_HANDLING';
  const hasKeys =
    node.aggregate_handling === 'FORCE_AGGREGATES'
      ? values.some((value) => value.columns.length > 0)
      : node.group_expressions && !GROUPING_SETS.test(skeleton);
  const byPlace = (keys: readonly Expression[] = []): Expression[] =>
    keys.filter((key) => key.class !== 'CONSTANT');

  const groupings: Grouping[] = limitsOf(translation, node);
  const group = (what: string, part: unknown, keys: readonly Scalar[], keyword?: string): unknown =>
    groupings.push({ construct: constructOf(translation, what, part, keyword), keys });
  // Whatever such a query selects without an aggregate is the same in all the rows of a group.
  if (isGrouped && hasKeys)
    group('GROUP BY', table, [...values, ...valuesOf(byPlace(node.group_expressions), early)], 'group');
  else if (isGrouped)
    group(
      node.group_sets ? 'ROLLUP, CUBE or GROUPING SETS' : 'an aggregate over all rows',
      node.group_expressions ?? aggregates,
      [],
    );
  const inList = new Set(expressionsIn([items, node.where_clause]));
  for (const window of expressions.filter((each) => each.class === 'WINDOW'))
    group(
      window.partitions ? 'a window' : 'a window without PARTITION BY',
      window,
      valuesOf(window.partitions ?? [], inList.has(window) ? early : late),
    );
  for (const { type, distinct_on_targets: on } of node.modifiers ?? []) {
    if (type !== 'DISTINCT_MODIFIER') continue;
    const keys = on?.flatMap((key) =>
      key.class === 'CONSTANT'
        ? (columns?.[Number(key.value?.value) - 1]?.value ?? [])
        : valuesOf([key], late),
    );
    group(on ? 'DISTINCT ON' : 'DISTINCT', on ?? items, keys ?? values);
  }

  let input = operator;
  for (const each of expressions.filter(({ subquery }) => subquery))
    input = lookingUp({ ...translation, outer: inList.has(each) ? early : late }, input, each);
  // An aggregate over all rows has a row even if its input has none.
  const isMadeUp = isGrouped && !hasKeys;
  return {
    kind: 'select',
    input,
    conditions: valuesOf(conjunctsOf(node.where_clause), early),
    groupings,
    outputs: columns?.map(({ name, value }) => ({
      id: translation.newId(),
      name,
      value: isMadeUp ? undefined : value,
    })),
  };
}

/** In `SELECT (SELECT sum(t.x)) FROM t` the sum is over `t`. */
function belongsToOuterQuery(scope: Scope, aggregate: Expression): boolean {
  const paths = nodesIn(aggregate).flatMap(({ column_names: path }) =>
    path ? [path.map((part) => part.toLowerCase())] : [],
  );
  return paths.length > 0 && !paths.some((path) => mayBeIn(scope, path));
}

/** The rows on the left, each of which evaluates a subquery. */
function lookingUp(translation: Translation, left: Operator, expression: Expression): Join {
  const named = new Set<ColumnId>();
  const outer: Resolver = (path) => {
    const value = translation.outer(path);
    for (const id of value?.columns ?? []) named.add(id);
    return value;
  };
  const query = translation.subquery({ ...translation, outer }, expression.subquery?.node ?? {});
  const join = {
    kind: 'join',
    type: 'lookup',
    construct: constructOf(translation, 'a subquery', expression),
    left,
  } as const;
  // Whatever a correlated subquery makes of its rows, it sees only those that pass its WHERE.
  if (query.kind === 'select' && query.conditions.some(({ columns }) => columns.some((id) => named.has(id))))
    return { ...join, right: query.input, conditions: query.conditions };

  const isIn = expression.subquery_type === 'ANY' && expression.comparison_type === 'COMPARE_EQUAL';
  const sought = isIn && scalarOf(expression.child, translation.outer, translation.functions);
  const [item, other] = query.outputs ?? [];
  return {
    ...join,
    right: query,
    conditions: [],
    ...(sought && item && !other && { membership: { left: sought, right: item.id } }),
  };
}
