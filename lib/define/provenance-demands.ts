import { weaklyMemoised } from '../collections.ts';
import { wordsOf } from '../sql.ts';
import type { ColumnType } from './definition.ts';
import type { Expression, QueryNode, TableRef } from './parse-tree.ts';
import { aliasOf, namesSelected, nodesIn, tablesAfterFrom } from './parse-tree.ts';

// Works out which of `_path`, `_row` and `_file_date` each query and each table after FROM must give, from where they are named.

export const PROVENANCE_TYPES: ReadonlyMap<string, ColumnType> = new Map([
  ['_path', 'string'],
  ['_row', 'long'],
  ['_file_date', 'date'],
]);

export const PROVENANCE: readonly string[] = [...PROVENANCE_TYPES.keys()];

/** A join through a subquery numbers their copies. */
export const provenanceAmong = (names: Iterable<string>): string[] =>
  Array.from(names, (name) => name.toLowerCase().replace(/_\d+$/, '')).filter((name) =>
    PROVENANCE.includes(name),
  );

/** A query, and the CTEs and steps that it can read. */
export interface Scoped {
  readonly node: QueryNode;
  readonly queries: ReadonlyMap<string, Scoped>;
}

export interface Demands {
  /** The columns of each source's table, without provenance. */
  readonly tables: ReadonlyMap<string, readonly string[]>;
  /** The provenance that is asked of each query and of each table after FROM. */
  readonly asked: Map<QueryNode | TableRef, Set<string>>;
  /** The query that stands for a table after FROM, where one does. */
  readonly queryOf: Map<TableRef, QueryNode>;
}

export const starsOf = weaklyMemoised((node: QueryNode): readonly Expression[] =>
  nodesIn(node.select_list, (each) => each.class !== 'SUBQUERY').filter((each) => each.class === 'STAR'),
);

export const covers = (star: Expression, table: TableRef): boolean =>
  !star.relation_name || star.relation_name.toLowerCase() === aliasOf(table);

/** Those that a query selects by name, and that are therefore columns like any other. */
export const selectedBy = (node: QueryNode): string[] => provenanceAmong(namesSelected(node));

export const excludedBy = (star: Expression): string[] =>
  provenanceAmong([
    ...(star.exclude_list ?? []),
    ...(star.qualified_exclude_list ?? []).map(({ column }) => column),
  ]);

/** Those that a star gives a new name or value, or picks by a pattern. */
const reshapedBy = (star: Expression): string[] =>
  provenanceAmong([
    ...(star.replace_list ?? []).map(({ key }) => key),
    ...(star.rename_list ?? []).map(({ key }) => key.column),
    ...nodesIn(star.expr).flatMap(({ value }) => [...wordsOf(String(value?.value))]),
  ]);

/** Those that a star must pass on. */
export const passedBy = ({ asked }: Demands, node: QueryNode, star: Expression): string[] => [
  ...[...(asked.get(node) ?? [])].filter((name) => !selectedBy(node).includes(name)),
  ...reshapedBy(star),
];

function withCtes(node: QueryNode, outer: Scoped['queries']): Scoped['queries'] {
  let queries = outer;
  for (const { key, value } of node.cte_map?.map ?? [])
    queries = new Map(queries).set(key.toLowerCase(), { node: value.query.node, queries });
  return queries;
}

const queryBehind = (table: TableRef, queries: Scoped['queries']): Scoped | undefined =>
  table.subquery
    ? { node: table.subquery.node, queries }
    : queries.get(table.table_name?.toLowerCase() ?? '');

/** Whether a table after FROM would have the column, were it asked for. */
function canGive(
  demands: Demands,
  table: TableRef,
  queries: Scoped['queries'],
  name: string,
  depth = 0,
): boolean {
  const query = queryBehind(table, queries);
  if (!query || depth > MAX_DEPTH) return demands.tables.has(table.table_name?.toLowerCase() ?? '');
  let { node } = query;
  let inner = withCtes(node, query.queries);
  for (; node.left; inner = withCtes(node, inner)) node = node.left;
  const shown = tablesAfterFrom(node.from_table).filter((each) =>
    starsOf(node).some((star) => covers(star, each)),
  );
  return (
    selectedBy(node).includes(name) || shown.some((each) => canGive(demands, each, inner, name, depth + 1))
  );
}

/** Steps that read one another are refused later. */
const MAX_DEPTH = 50;

type Path = readonly [qualifier: string | undefined, name: string];

/** The provenance that a query's clauses name, and that its subqueries name and do not have themselves. */
function pathsIn(demands: Demands, { node, queries }: Scoped): Path[] {
  const { cte_map: _, ...clauses } = node;
  return nodesIn<Expression & TableRef>(clauses, (each) => !isQuery(each)).flatMap((part): Path[] => {
    if (isQuery(part)) return outerPathsIn(demands, { node: part as QueryNode, queries });
    const path = part.column_names ?? [];
    const names = provenanceAmong([...path.slice(-1), ...(part.using_columns ?? [])]);
    return names.map((name) => [path.at(-2)?.toLowerCase(), name]);
  });

  function isQuery(part: object): boolean {
    return part !== clauses && String((part as QueryNode).type).endsWith('_NODE');
  }
}

function outerPathsIn(demands: Demands, { node, queries: outer }: Scoped): Path[] {
  const queries = withCtes(node, outer);
  const tables = tablesAfterFrom(node.from_table);
  return pathsIn(demands, { node, queries }).filter(
    ([qualifier, name]) =>
      !tables.some((table) =>
        qualifier ? qualifier === aliasOf(table) : canGive(demands, table, queries, name),
      ),
  );
}

/** Notes what is asked of a query, and asks in turn of all that it reads. */
export function ask(demands: Demands, { node, queries: outer }: Scoped, columns: readonly string[]): void {
  const known = demands.asked.get(node);
  if (known && columns.every((name) => known.has(name))) return;
  const asked = new Set([...(known ?? []), ...columns]);
  demands.asked.set(node, asked);

  let queries = withCtes(node, outer);
  for (const { key } of node.cte_map?.map ?? []) ask(demands, queries.get(key.toLowerCase()) as Scoped, []);
  if (node.left && node.right) {
    if (node.cte_name)
      queries = new Map(queries).set(node.cte_name.toLowerCase(), { node: node.left, queries });
    const named = [...selectedBy(node.left), ...selectedBy(node.right)];
    const ordering = nodesIn(node.modifiers).flatMap((each) => provenanceAmong(each.column_names ?? []));
    for (const side of [node.left, node.right])
      ask(demands, { node: side, queries }, [...asked, ...named, ...ordering]);
    return;
  }

  const { cte_map: _, ...clauses } = node;
  const paths = pathsIn(demands, { node, queries });
  for (const table of tablesAfterFrom(node.from_table)) {
    const named = paths.flatMap(([qualifier, name]) =>
      (qualifier ?? aliasOf(table)) === aliasOf(table) ? name : [],
    );
    const stars = starsOf(node).filter((star) => covers(star, table));
    const wanted = [
      ...named,
      ...stars.flatMap((star) => [...excludedBy(star), ...passedBy(demands, node, star)]),
    ];
    demands.asked.set(table, new Set(wanted));
    const query = queryBehind(table, queries);
    if (!query) continue;
    demands.queryOf.set(table, query.node);
    ask(demands, query, wanted);
  }
  for (const { subquery } of nodesIn(clauses, (each) => !each.subquery))
    if (subquery) ask(demands, { node: subquery.node, queries }, []);
}

/** The provenance that a table has only because it was asked for. */
export function hiddenIn(demands: Demands, table: TableRef, seen: readonly QueryNode[] = []): string[] {
  const query = demands.queryOf.get(table);
  if (!query)
    return demands.tables.has(table.table_name?.toLowerCase() ?? '')
      ? [...(demands.asked.get(table) ?? [])]
      : [];
  let node = query;
  while (node.left) node = node.left;
  if (seen.includes(node)) return [];
  return tablesAfterFrom(node.from_table).flatMap((inner) => {
    const passed = starsOf(node)
      .filter((star) => covers(star, inner))
      .flatMap((star) =>
        passedBy(demands, node, star).filter(
          (name) => ![...excludedBy(star), ...reshapedBy(star)].includes(name),
        ),
      );
    if (passed.length === 0) return [];
    return hiddenIn(demands, inner, [...seen, node]).filter((name) => passed.includes(name));
  });
}
