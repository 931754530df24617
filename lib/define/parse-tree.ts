import { withSession } from '../engines/duckdb/session.ts';
import { withoutText } from '../engines/sql-tokens.ts';
import { literals } from '../sql.ts';

// DuckDB's parse tree, as `json_serialize_sql` gives it without its empty and default members.

export interface QueryNode {
  readonly type?: string;
  readonly cte_map?: {
    readonly map?: readonly { key: string; value: { aliases?: string[]; query: Query } }[];
  };
  /** Of a recursive CTE. */
  readonly cte_name?: string;
  readonly setop_type?: string;
  /** @default true */
  readonly setop_all?: boolean;
  readonly left?: QueryNode;
  readonly right?: QueryNode;
  readonly select_list?: readonly Expression[];
  readonly from_table?: TableRef;
  readonly where_clause?: Expression;
  readonly group_expressions?: readonly Expression[];
  readonly group_sets?: readonly (readonly number[])[];
  readonly aggregate_handling?: string;
  readonly having?: Expression;
  readonly qualify?: Expression;
  readonly modifiers?: readonly Modifier[];
  readonly sample?: unknown;
}

/** DISTINCT, ORDER BY or LIMIT. */
export interface Modifier {
  readonly type?: string;
  readonly distinct_on_targets?: readonly Expression[];
  readonly orders?: readonly Order[];
  readonly limit?: Expression;
  readonly offset?: Expression;
}

interface Order {
  readonly expression: Expression;
}

interface Query {
  readonly node: QueryNode;
}

export interface TableRef {
  /** In bytes. */
  readonly query_location?: number;
  /** Of a table function, such as `unnest`. */
  readonly function?: Expression;
  /** Of a PIVOT or an UNPIVOT. */
  readonly source?: TableRef;
  readonly type?: string;
  readonly alias?: string;
  readonly schema_name?: string;
  readonly table_name?: string;
  readonly column_name_alias?: readonly string[];
  readonly subquery?: Query;
  readonly left?: TableRef;
  readonly right?: TableRef;
  readonly join_type?: string;
  readonly ref_type?: string;
  readonly condition?: Expression;
  readonly using_columns?: readonly string[];
  /** The rows of VALUES. */
  readonly values?: readonly (readonly Expression[])[];
  readonly sample?: unknown;
}

export interface Expression {
  /** In bytes. It is 0 for the star of a query that has no SELECT. */
  readonly query_location?: number;
  readonly class?: string;
  readonly type?: string;
  readonly alias?: string;
  readonly column_names?: readonly string[];
  readonly function_name?: string;
  /** These three are of an aggregate. */
  readonly distinct?: boolean;
  readonly filter?: Expression;
  readonly order_bys?: Modifier;
  /** These, up to `default_expr`, are of a window. */
  readonly partitions?: readonly Expression[];
  readonly orders?: readonly Order[];
  readonly start?: string;
  readonly end?: string;
  readonly start_expr?: Expression;
  readonly end_expr?: Expression;
  readonly offset_expr?: Expression;
  readonly default_expr?: Expression;
  readonly relation_name?: string;
  readonly exclude_list?: readonly string[];
  readonly qualified_exclude_list?: readonly { table?: string; column: string }[];
  readonly replace_list?: readonly { key: string; value: Expression }[];
  readonly rename_list?: readonly { key: { column: string }; value: string }[];
  /** Of `COLUMNS('pattern')`. */
  readonly expr?: Expression;
  /** Whether a star is written as `COLUMNS(...)`. */
  readonly columns?: boolean;
  readonly subquery?: Query;
  readonly child?: Expression;
  readonly children?: readonly Expression[];
  readonly left?: Expression;
  readonly right?: Expression;
  readonly value?: { readonly type?: LogicalType; readonly is_null?: boolean; readonly value?: unknown };
  readonly schema?: string;
  readonly cast_type?: LogicalType;
  readonly try_cast?: boolean;
  /** Of BETWEEN. */
  readonly input?: Expression;
  readonly lower?: Expression;
  readonly upper?: Expression;
  readonly case_checks?: readonly { when_expr: Expression; then_expr: Expression }[];
  readonly else_expr?: Expression;
  readonly subquery_type?: string;
  readonly comparison_type?: string;
}

export interface LogicalType {
  readonly id?: string;
  readonly type_info?: { readonly width?: number; readonly scale?: number };
}

export interface Parsed {
  /** Absent if the SQL is wrong, or is one of the few statements that DuckDB gives no tree for. */
  readonly tree?: QueryNode;
  /** The tables that it reads, in lower case. A CTE is no table. */
  readonly reads: ReadonlySet<string>;
  /** The names of the functions that stand after FROM. */
  readonly tableFunctions: readonly string[];
}

const parsed = new Map<string, Parsed>();

/** Parses SELECTs, each once in a process. */
export async function parseSelects(selects: readonly string[]): Promise<Parsed[]> {
  const fresh = [...new Set(selects)].filter((sql) => !parsed.has(sql));
  if (fresh.length > 0) {
    const rows = await withSession((session) =>
      session.rows<{ json: string }>(`
        SELECT json_serialize_sql(unnest([${literals(fresh)}]),
          skip_null := true, skip_empty := true, skip_default := true) AS json`),
    );
    for (const [index, sql] of fresh.entries()) {
      const { statements }: { statements?: Query[] } = JSON.parse(rows[index]?.json ?? '{}');
      const tree = statements?.[0]?.node;
      const tableFunctions = nodesIn<TableRef>(tree).flatMap((node) => node.function?.function_name ?? []);
      parsed.set(sql, {
        tree,
        tableFunctions,
        reads: new Set(tree ? tablesRead(tree, []) : namesAfterKeywords(sql)),
      });
    }
  }
  return selects.map((sql) => parsed.get(sql) as Parsed);
}

/** A CTE hides a table from the CTEs after it and from the query, but from itself only if it is recursive. */
function tablesRead(part: unknown, hidden: readonly string[], found: string[] = []): string[] {
  if (typeof part !== 'object' || part === null) return found;
  const { cte_map: ctes, cte_name: own, table_name: table } = part as QueryNode & TableRef;
  let names = own ? [...hidden, own.toLowerCase()] : hidden;
  for (const { key, value } of ctes?.map ?? []) {
    tablesRead(value.query, names, found);
    names = [...names, key.toLowerCase()];
  }
  if (table && !names.includes(table.toLowerCase())) found.push(table.toLowerCase());
  for (const member of Object.values(part)) if (member !== ctes) tablesRead(member, names, found);
  return found;
}

/** A PIVOT that does not list its values is several statements to DuckDB, and has no tree. */
const namesAfterKeywords = (sql: string): string[] =>
  Array.from(
    withoutText(sql.toLowerCase()).matchAll(/\b(?:from|join|pivot)\s+"?(\w+)/g),
    ([, name = '']) => name,
  );

/** Every node in a part of a tree. `enter` says whether to look within one. */
export function nodesIn<Node = Expression>(
  part: unknown,
  enter: (node: Node) => boolean = () => true,
): Node[] {
  const nodes: Node[] = [];
  function visit(member: object): void {
    if (!Array.isArray(member)) {
      nodes.push(member as Node);
      if (!enter(member as Node)) return;
    }
    for (const inner of Object.values(member)) if (typeof inner === 'object' && inner !== null) visit(inner);
  }
  if (typeof part === 'object' && part !== null) visit(part);
  return nodes;
}

/** The name by which a query's columns refer to one of its tables. */
export const aliasOf = ({ alias, table_name }: TableRef): string => (alias ?? table_name ?? '').toLowerCase();

/** The tables and subqueries that a FROM joins or pivots. */
export function tablesAfterFrom(table: TableRef | undefined): TableRef[] {
  if (!table) return [];
  const parts = [table.left, table.right, table.source].flatMap(tablesAfterFrom);
  return parts.length > 0 ? parts : [table];
}

export const joinsAfterFrom = (table: TableRef | undefined): TableRef[] =>
  table?.left ? [table, ...joinsAfterFrom(table.left), ...joinsAfterFrom(table.right)] : [];

/** The output columns that a SELECT names itself, rather than by `*`. */
export function namesSelected(tree: QueryNode | undefined): string[] {
  if (tree?.left) return namesSelected(tree.left);
  return (tree?.select_list ?? []).flatMap(
    ({ alias, column_names }) => (alias ?? column_names?.at(-1))?.toLowerCase() ?? [],
  );
}
