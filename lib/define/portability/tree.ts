import type { Token } from '../../engines/sql-tokens.ts';
import type { Kind } from './kinds.ts';

/** A part of DuckDB's parse tree, with the members that are looked at here. Any other member is warned of. */
export interface Node {
  readonly class?: string;
  readonly type?: string;
  readonly alias?: string;
  /** In bytes. */
  readonly query_location?: number;

  readonly column_names?: readonly string[];
  readonly relation_name?: string;
  readonly value?: { readonly type: { readonly id: string }; readonly value?: unknown };
  readonly function_name?: string;
  readonly schema?: string;
  readonly children?: readonly Node[];
  readonly child?: Node;
  readonly left?: Node;
  readonly right?: Node;
  readonly input?: Node;
  readonly lower?: Node;
  readonly upper?: Node;
  readonly case_checks?: readonly { readonly when_expr: Node; readonly then_expr: Node }[];
  readonly else_expr?: Node;
  readonly cast_type?: { readonly id: string; readonly type_info?: { readonly scale?: number } };
  readonly try_cast?: boolean;
  readonly subquery?: { readonly node: Node };
  readonly subquery_type?: string;
  readonly distinct?: boolean;
  readonly filter?: Node;
  readonly order_bys?: Node;
  readonly orders?: readonly { readonly expression: Node }[];
  readonly partitions?: readonly Node[];
  readonly start?: string;
  readonly end?: string;
  readonly start_expr?: Node;
  readonly end_expr?: Node;
  readonly offset_expr?: Node;
  readonly default_expr?: Node;

  readonly cte_map?: {
    readonly map?: readonly { key: string; value: { aliases?: string[]; query: { node: Node } } }[];
  };
  readonly setop_type?: string;
  readonly select_list?: readonly Node[];
  readonly from_table?: Node;
  readonly where_clause?: Node;
  readonly group_expressions?: readonly Node[];
  readonly aggregate_handling?: string;
  readonly having?: Node;
  readonly modifiers?: readonly Node[];
  readonly limit?: Node;
  readonly offset?: Node;

  readonly schema_name?: string;
  readonly table_name?: string;
  readonly column_name_alias?: readonly string[];
  readonly values?: readonly (readonly Node[])[];
  readonly join_type?: string;
  readonly ref_type?: string;
  readonly condition?: Node;
  readonly using_columns?: readonly string[];
}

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
