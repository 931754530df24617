import type { Token } from '../../engines/sql-tokens.ts';
import type { Expression, Modifier, QueryNode, TableRef } from '../parse-tree.ts';
import type { Kind } from './kinds.ts';

/** Any part of DuckDB's parse tree. */
export type Node = QueryNode & Modifier & TableRef & Expression;

/** An expression, and the kind of its value. */
export interface Value {
  readonly node: Node;
  readonly kind: Kind;
}

/** The look at one statement. */
export interface Review {
  readonly tokens: readonly Token[];
  /** Of the expressions seen so far. */
  readonly kinds: Map<Node, Kind>;
  /** The index of the token at which a node is, or -1 if the tree does not say. */
  indexOf(node: Node): number;
  /** Records a difference. Its result stands for the value, so that one cause gives one warning. */
  warn(node: Node, problem: string): 'any';
}

/** The value of a literal. The tree leaves out an empty text. */
export function literalOf(node: Node | undefined): string | number | undefined {
  const { type, value } = node?.value ?? {};
  if (type?.id === 'VARCHAR') return String(value ?? '');
  return type?.id === 'INTEGER' ? Number(value) : undefined;
}

const DUCKDB_ONLY: Readonly<Record<string, string>> = {
  qualify: 'Athena has no QUALIFY. Select the window function in a subquery, and filter on it with WHERE.',
  distinct_on_targets:
    'Athena has no DISTINCT ON. Number the rows with row_number() in a subquery, and keep the first.',
  filter_expr: 'Athena has no FILTER in a window function. Aggregate CASE WHEN condition THEN value END.',
  ignore_nulls: 'Athena spells IGNORE NULLS in another way. Use max_by over the window.',
  sample: 'Each engine takes another sample. Filter with WHERE.',
};

/** Warns of each member of a node that is not among the known ones. */
export function allowOnly(review: Review, node: Node, known: readonly string[]): void {
  for (const [member, part] of Object.entries(node)) {
    if (['class', 'type', 'alias', 'query_location', ...known].includes(member)) continue;
    const problem =
      node.class === 'STAR'
        ? 'Athena has only a plain *. List the columns.'
        : `This use of ${member.replaceAll('_', ' ')} is not known to work on Athena. Do without it.`;
    review.warn(node.class ? node : part, DUCKDB_ONLY[member] ?? problem);
  }
}
