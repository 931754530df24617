import { groupBy } from '../../collections.ts';
import { type Expression, nodesIn, type QueryNode, type TableRef } from '../../define/parse-tree.ts';

// Follows each output column of a SELECT to the columns that it is made from, in DuckDB's parse tree.
// Names are kept in lower case, since SQL does not tell them apart by it.

/** Its origins are given as `relation.column`. */
interface Column {
  readonly name: string;
  readonly origins: ReadonlySet<string>;
}

/** A relation's columns in order. */
export type TracedColumns = readonly Column[];

type Relations = ReadonlyMap<string, TracedColumns>;
/** What FROM has put in reach, by alias, innermost first. */
type Scope = readonly { readonly alias: string; readonly shape: TracedColumns }[];

interface From extends TableRef {
  /** These are of PIVOT and UNPIVOT. */
  readonly aggregates?: readonly Expression[];
  readonly unpivot_names?: readonly string[];
  readonly pivots?: readonly {
    unpivot_names?: readonly string[];
    entries?: readonly { alias?: string; values?: readonly { value?: unknown }[] }[];
  }[];
}

const lower = (name: unknown = ''): string => String(name).toLowerCase();

const column = (name: unknown, ...origins: Iterable<string>[]): Column => ({
  name: lower(name),
  origins: new Set(origins.flatMap((each) => [...each])),
});

export function shapeOf(node: QueryNode, outer: Relations, around: Scope = []): TracedColumns {
  const relations = new Map(outer);
  for (const { key, value } of node.cte_map?.map ?? []) {
    relations.set(lower(key), renamed(shapeOf(value.query.node, relations, around), value.aliases));
  }
  if (node.left && node.right) {
    const left = shapeOf(node.left, relations, around);
    if (node.cte_name) relations.set(lower(node.cte_name), left);
    const right = shapeOf(node.right, relations, around);
    if (node.setop_type === 'UNION_BY_NAME') return merged([...left, ...right]);
    return left.map(({ name, origins }, index) => column(name, origins, right[index]?.origins ?? []));
  }

  const { scope: from, all } = reachOf(node.from_table ?? {}, relations, around);
  const selected: Column[] = [];
  // An expression may also name a column that stands before it in the same list.
  const scope = [{ alias: '', shape: all }, ...from, { alias: '', shape: selected }, ...around];
  const originsOf = (part: unknown): string[] => originsIn(part, relations, scope);
  for (const expression of node.select_list ?? []) {
    const star = starIn(expression);
    if (star) {
      selected.push(...expand(star, from, all, originsOf));
      continue;
    }
    const origins = originsOf(expression);
    // `count(*)` names no column, and counts what the rows are grouped by.
    const isCount = origins.length === 0 && expression.class === 'FUNCTION';
    const name = expression.alias ?? expression.column_names?.at(-1);
    selected.push(column(name, isCount ? originsOf(node.group_expressions) : origins));
  }
  return selected;
}

/** A star, or a `COLUMNS` at any depth, which makes the expression one column for each that it stands for. */
const starIn = (expression: Expression): Expression | undefined =>
  nodesIn(expression, (node) => !node.subquery).find((node) => node.class === 'STAR');

/** One column for each name, from all that have it. */
const merged = (shape: TracedColumns): TracedColumns =>
  [...groupBy(shape, ({ name }) => name)].map(([name, same]) =>
    column(name, ...same.map(({ origins }) => origins)),
  );

/** What a FROM puts in reach by alias, and what a bare star gives of it. */
function reachOf(table: From, relations: Relations, around: Scope): { scope: Scope; all: TracedColumns } {
  if (table.left && table.right) {
    const left = reachOf(table.left, relations, around);
    const right = reachOf(table.right, relations, [...left.scope, ...around]);
    return { scope: [...left.scope, ...right.scope], all: joined(table, left.all, right.all) };
  }
  const shape = renamed(shapeOfTable(table, relations, around), table.column_name_alias);
  return { scope: [{ alias: lower(table.alias ?? table.table_name), shape }], all: shape };
}

/** A column of USING appears once. In a full join it comes from either side. */
function joined(
  { join_type: type, ref_type, using_columns = [] }: TableRef,
  left: TracedColumns,
  right: TracedColumns,
): TracedColumns {
  if (type === 'SEMI' || type === 'ANTI') return left;
  const isShared = ({ name }: Column): boolean =>
    ref_type === 'NATURAL'
      ? left.some((each) => each.name === name)
      : using_columns.map(lower).includes(name);
  const fromBoth = left.map((own) => {
    const other = right.find((each) => each.name === own.name && isShared(each));
    if (!other || (type !== 'FULL' && type !== 'RIGHT')) return own;
    return type === 'RIGHT' ? other : column(own.name, own.origins, other.origins);
  });
  return [...fromBoth, ...right.filter((each) => !isShared(each))];
}

function shapeOfTable(table: From, relations: Relations, around: Scope): TracedColumns {
  if (table.subquery) return shapeOf(table.subquery.node, relations, around);
  if (table.source) return pivoted(table, reachOf(table.source, relations, around).all);
  if (!table.function) return relations.get(lower(table.table_name)) ?? [];
  const origins = originsIn(table.function, relations, around);
  return (table.column_name_alias ?? [table.function.function_name]).map((name) => column(name, origins));
}

/** The columns that are not turned stay. The new ones come from all that are. */
function pivoted(
  { aggregates, unpivot_names: values, pivots = [] }: From,
  source: TracedColumns,
): TracedColumns {
  const entries = pivots.flatMap((pivot) => pivot.entries ?? []);
  const listed = entries.flatMap((entry) => entry.values ?? []).map(({ value }) => lower(value));
  const mentioned = nodesIn([aggregates, pivots]).flatMap(({ column_names: names }) =>
    names ? lower(names.at(-1)) : [],
  );
  const isTurned = ({ name }: Column): boolean => (values ? listed : mentioned).includes(name);
  const names = values
    ? [...pivots.flatMap((pivot) => pivot.unpivot_names ?? []), ...values]
    : entries.flatMap(({ alias, values = [] }) => {
        const name = alias ?? values.map(({ value }) => value).join('_');
        return (aggregates ?? []).map((aggregate) => (aggregate.alias ? `${name}_${aggregate.alias}` : name));
      });
  const origins = source.filter(isTurned).map((each) => each.origins);
  return [...source.filter((each) => !isTurned(each)), ...names.map((name) => column(name, ...origins))];
}

function renamed(shape: TracedColumns, names: readonly string[] = []): TracedColumns {
  const given = names.map((name, index) => column(name, shape[index]?.origins ?? []));
  return [...given, ...shape.slice(names.length)];
}

function expand(
  star: Expression,
  from: Scope,
  all: TracedColumns,
  originsOf: (part: unknown) => string[],
): TracedColumns {
  const columnsOf = (alias: string): TracedColumns =>
    from.find((each) => each.alias === lower(alias))?.shape ?? [];
  const isExcluded = (each: Column): boolean =>
    (star.exclude_list ?? []).map(lower).includes(each.name) ||
    (star.qualified_exclude_list ?? []).some(
      ({ table, column: name }) => lower(name) === each.name && columnsOf(table ?? '').includes(each),
    );
  return (star.relation_name === undefined ? all : columnsOf(star.relation_name))
    .filter((each) => !isExcluded(each) && matches(each.name, star.expr?.value?.value))
    .map(({ name, origins }) => {
      const replacement = star.replace_list?.find(({ key }) => lower(key) === name);
      const renaming = star.rename_list?.find(({ key }) => lower(key.column) === name);
      return column(renaming?.value ?? name, replacement ? originsOf(replacement.value) : origins);
    });
}

/** A pattern that JavaScript cannot read keeps every column: the table's own columns then choose among them. */
function matches(name: string, pattern: unknown): boolean {
  try {
    return typeof pattern !== 'string' || new RegExp(pattern).test(name);
  } catch {
    return true;
  }
}

function originsIn(part: unknown, relations: Relations, scope: Scope): string[] {
  const isLeaf = ({ column_names: written, subquery }: Expression): boolean => Boolean(written ?? subquery);
  const leaves = nodesIn(part, (node) => !isLeaf(node)).filter(isLeaf);
  return leaves.flatMap(({ column_names: written, subquery, child }) => {
    if (written) return [...(columnIn(scope, written)?.origins ?? [])];
    const inner = shapeOf(subquery?.node ?? {}, relations, scope).flatMap(({ origins }) => [...origins]);
    return [...inner, ...originsIn(child, relations, scope)];
  });
}

/** `a.b` is the column b of the table a, or else the field b of the column a. */
function columnIn(scope: Scope, written: readonly string[]): Column | undefined {
  const [first, second] = written.map(lower);
  const among = (tables: Scope, name?: string): Column | undefined => {
    const isNamed = (each: Column): boolean => each.name === name;
    return tables.find(({ shape }) => shape.some(isNamed))?.shape.find(isNamed);
  };
  const named = scope.filter(({ alias }) => alias === first);
  return among(named, second) ?? among(scope, first);
}
