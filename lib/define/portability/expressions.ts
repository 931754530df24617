import { bracketAt } from '../../engines/sql-tokens.ts';
import { unknownFunction } from './advice.ts';
import { kindOfCast } from './casts.ts';
import { kindOfCall } from './functions.ts';
import { commonKind, fits, type Kind, kindOfType, nounOf } from './kinds.ts';
import { allowOnly, type Node, type Review, type Value } from './tree.ts';

/** What the query around an expression knows. */
export interface Scope {
  readonly review: Review;
  kindOfColumn(reference: Node): Kind;
  /** The kind of its first column. */
  kindOfSubquery(query: Node): Kind;
}

const present = (nodes: readonly (Node | undefined)[]): Node[] => nodes.filter((node) => node !== undefined);

const valuesOf = (scope: Scope, nodes: readonly (Node | undefined)[]): Value[] =>
  present(nodes).map((node) => ({ node, kind: kindOf(scope, node) }));

/** The kind of an expression's value. Each part of it that is not known to be the same on Athena is warned of. */
export function kindOf(scope: Scope, node: Node): Kind {
  const kind = kindByClass(scope, node);
  scope.review.kinds.set(node, kind);
  return kind;
}

function kindByClass(scope: Scope, node: Node): Kind {
  const { review } = scope;
  const common = (nodes: readonly (Node | undefined)[]): Kind =>
    unified(
      review,
      node,
      present(nodes).map((each) => kindOf(scope, each)),
    );
  switch (node.class) {
    case 'CONSTANT':
      return node.value?.type?.id === 'HUGEINT'
        ? review.warn(node, 'Athena has no integer of this size. Write it with a point, as a decimal.')
        : kindOfType(node.value?.type?.id ?? '');
    case 'COLUMN_REF':
      return scope.kindOfColumn(node);
    case 'CAST':
      return kindOfCast(review, node, valuesOf(scope, [node.child])[0] as Value);
    case 'FUNCTION':
      return kindOfFunction(scope, node);
    case 'WINDOW':
      return kindOfWindow(scope, node);
    case 'CASE':
      for (const { when_expr: condition } of node.case_checks ?? []) reviewCondition(scope, condition);
      return common([...(node.case_checks ?? []).map((each) => each.then_expr), node.else_expr]);
    case 'COMPARISON':
    case 'BETWEEN':
      common([node.left, node.right, node.input, node.lower, node.upper]);
      return 'boolean';
    case 'SUBQUERY': {
      const kind = scope.kindOfSubquery(node.subquery?.node ?? {});
      if (node.child) unified(review, node, [kindOf(scope, node.child), kind]);
      return node.subquery_type === 'SCALAR' ? kind : 'boolean';
    }
  }
  switch (node.type) {
    case 'OPERATOR_COALESCE':
      return node.children?.length === 1
        ? review.warn(node, 'coalesce() needs two arguments on Athena. Leave it out.')
        : common(node.children ?? []);
    case 'CONJUNCTION_AND':
    case 'CONJUNCTION_OR':
    case 'OPERATOR_NOT':
      for (const child of node.children ?? []) reviewCondition(scope, child);
      return 'boolean';
    case 'COMPARE_IN':
    case 'COMPARE_NOT_IN':
      if (node.children?.slice(1).some(({ value }) => value?.type?.id === 'NULL'))
        review.warn(node, 'With NULL in its list, IN may give false on Athena for NULL. Write OR x IS NULL.');
      common(node.children ?? []);
      return 'boolean';
    case 'OPERATOR_IS_NULL':
    case 'OPERATOR_IS_NOT_NULL':
      common(node.children ?? []);
      return 'boolean';
    case 'GROUPING_FUNCTION':
      return 'integer';
  }
  const construct = (node.type ?? '').replace('OPERATOR_', '').replaceAll('_', ' ').toLowerCase();
  return review.warn(
    node,
    `This expression (${construct}) is not known to be the same on Athena. Compute it in a \`derived\` column of the source, or with the functions that docs/athena-engine.md lists.`,
  );
}

/** The kind of values that are compared, or that stand in for one another. */
export function unified(review: Review, node: Node, kinds: readonly Kind[]): Kind {
  const kind = commonKind(kinds);
  if (kind === 'days' || kind === 'hours' || kind === 'unordered list')
    return review.warn(
      node,
      `Athena does not compare or combine an ${nounOf(kind)} as DuckDB does. Use date_diff for times, and array_sort for lists.`,
    );
  const nouns = [...new Set(kinds.filter((each) => each !== 'any').map(nounOf))].join(' and ');
  return (
    kind ??
    review.warn(
      node,
      `Athena does not mix ${nouns}. CAST one to the other, or write a literal with its type, such as DATE '2024-01-31'.`,
    )
  );
}

export function reviewCondition(scope: Scope, condition: Node | undefined): void {
  if (condition && !fits(kindOf(scope, condition), ['boolean']))
    scope.review.warn(condition, 'Athena takes only a boolean for a condition. Compare it, as in x <> 0.');
}

const INTERVAL_UNITS: Readonly<Record<string, Kind>> = {
  year: 'days',
  month: 'days',
  day: 'days',
  hour: 'hours',
  minute: 'hours',
  second: 'hours',
};

function kindOfFunction(scope: Scope, call: Node): Kind {
  const { review } = scope;
  const { function_name: parsed = '', children = [] } = call;
  const index = review.indexOf(call);
  const word = (offset: number): string => review.tokens[index + offset]?.text.toLowerCase() ?? '';
  // The parser makes a call such as to_days(...) of an interval, and places it at the amount.
  if (parsed.startsWith('to_') && word(0) !== parsed) {
    const kind =
      /^'-?\d+'$/.test(word(0)) && Object.hasOwn(INTERVAL_UNITS, word(1)) && INTERVAL_UNITS[word(1)];
    return (
      kind ||
      review.warn(
        call,
        "Athena spells an interval in one way. Write INTERVAL '7' DAY, or n * INTERVAL '1' DAY, with YEAR, MONTH, DAY, HOUR, MINUTE or SECOND.",
      )
    );
  }
  // The parser's own names for LIKE with ESCAPE and count(*).
  if (/like_escape$|^count_star$/.test(word(0))) return review.warn(call, unknownFunction(parsed));
  // The schema `main` marks a function that has a syntax of its own.
  const known = ['function_name', 'children', 'is_operator', 'distinct', 'filter', 'order_bys'];
  if (call.schema && call.schema !== 'main')
    return review.warn(call, `Athena has no x.${parsed}(). Write ${parsed}(x).`);
  allowOnly(review, call, [...known, 'schema']);
  if (children.some(({ alias }) => alias) && parsed !== 'struct_pack')
    return review.warn(call, 'Athena has no named arguments. Give them in order.');
  const hasKeywords =
    word(0) === 'trim' &&
    bracketAt(review.tokens, index + 1)
      .items.flat()
      .some(({ text }) => /^(from|both|leading|trailing)$/i.test(text));
  if (hasKeywords && children.length === 1)
    return review.warn(
      call,
      'In this form trim takes off other characters on Athena. Write trim(x), ltrim(x) or rtrim(x).',
    );
  if (word(0) === 'extract' && word(2).startsWith("'"))
    return review.warn(call, 'Athena takes the unit without quotes. Write extract(year FROM x).');

  reviewCondition(scope, call.filter);
  const order = valuesOf(scope, call.order_bys?.orders?.map(({ expression }) => expression) ?? []);
  const kind = kindOfCall(
    review,
    call,
    word(0) === 'extract' ? 'extract' : parsed,
    valuesOf(scope, children),
  );
  if (/^(min|max)_by$/.test(parsed) && (call.distinct || order.length > 0))
    return review.warn(call, `${parsed}() takes no DISTINCT or ORDER BY on Athena. Leave it out.`);
  return kind === 'unordered list' && order.length > 0 ? 'list' : kind;
}

function kindOfWindow(scope: Scope, call: Node): Kind {
  const { review } = scope;
  const { function_name: name = '', children = [], partitions = [], orders = [] } = call;
  allowOnly(review, call, [
    'function_name',
    'children',
    'partitions',
    'orders',
    'start',
    'end',
    'start_expr',
    'end_expr',
    'offset_expr',
    'default_expr',
  ]);
  valuesOf(scope, partitions);
  const [order] = valuesOf(
    scope,
    orders.map(({ expression }) => expression),
  );
  const bounds = valuesOf(scope, [call.start_expr, call.end_expr]).map(({ kind }) => kind);
  const hasFrame = call.start !== 'UNBOUNDED_PRECEDING' || call.end !== 'CURRENT_ROW_RANGE';
  if (!order && (/^(lag|lead|ntile|row_number|\w+_value)$/.test(name) || bounds.length > 0))
    review.warn(call, `${name}() takes the rows in another order on Athena. Give its window an ORDER BY.`);
  if (hasFrame && /^(lag|lead|ntile|row_number|\w*rank|cume_dist)$/.test(name))
    review.warn(call, `${name}() takes no frame on Athena. Leave out ROWS or RANGE.`);
  if (
    /_RANGE/.test(`${call.start}${call.end}`) &&
    order &&
    bounds.some((bound) => bound !== 'days' && commonKind([bound, order.kind]) !== order.kind) &&
    order.kind !== 'timestamp'
  )
    review.warn(
      call,
      "Athena needs a RANGE of the type of its ORDER BY. For dates write INTERVAL '7' DAY PRECEDING.",
    );
  return kindOfCall(review, call, name, valuesOf(scope, [...children, call.offset_expr, call.default_expr]));
}
