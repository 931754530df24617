import type { Expression, QueryNode, TableRef } from '../../define/parse-tree.ts';

// Follows each output column of a SELECT to the columns that it is made from, in DuckDB's parse tree.

/** A relation's columns in order, each with its origins as `relation.column`. */
export type Shape = readonly { readonly name: string; readonly origins: ReadonlySet<string> }[];

type Relations = ReadonlyMap<string, Shape>;
/** What FROM has put in reach, by alias, innermost first. */
type Scope = readonly { readonly alias: string; readonly shape: Shape }[];

export function shapeOf(node: QueryNode, outer: Relations, around: Scope = []): Shape {
  const relations = new Map(outer);
  for (const { key, value } of node.cte_map?.map ?? []) {
    relations.set(key, renamed(shapeOf(value.query.node, relations, around), value.aliases));
  }
  if (node.left && node.right) {
    const right = shapeOf(node.right, relations, around);
    return shapeOf(node.left, relations, around).map(({ name, origins }, index) => ({
      name,
      origins: new Set([...origins, ...(right[index]?.origins ?? [])]),
    }));
  }

  const from = scopeOf(node.from_table ?? {}, relations, around);
  const originsOf = (part: unknown): string[] => originsIn(part, relations, [...from, ...around]);
  return (node.select_list ?? []).flatMap((expression): Shape => {
    if (expression.class === 'STAR') return expand(expression, from);
    const origins = originsOf(expression);
    // `count(*)` names no column, and counts what the rows are grouped by.
    const counted =
      origins.length === 0 && expression.class === 'FUNCTION' ? originsOf(node.group_expressions) : [];
    const name = expression.alias ?? expression.column_names?.at(-1) ?? '';
    return [{ name, origins: new Set([...origins, ...counted]) }];
  });
}

function scopeOf(table: TableRef, relations: Relations, around: Scope): Scope {
  if (table.left && table.right)
    return [table.left, table.right].flatMap((side) => scopeOf(side, relations, around));
  const name = table.table_name ?? '';
  const shape = table.subquery
    ? shapeOf(table.subquery.node, relations, around)
    : (relations.get(name) ?? []);
  return [{ alias: table.alias ?? name, shape: renamed(shape, table.column_name_alias) }];
}

function renamed(shape: Shape, names: readonly string[] = []): Shape {
  const given = names.map((name, index) => ({ name, origins: shape[index]?.origins ?? new Set<string>() }));
  return [...given, ...shape.slice(names.length)];
}

function expand({ relation_name: alias, exclude_list: excluded = [] }: Expression, from: Scope): Shape {
  return from
    .filter((each) => alias === undefined || each.alias === alias)
    .flatMap((each) => each.shape)
    .filter(({ name }) => !excluded.includes(name));
}

function originsIn(part: unknown, relations: Relations, scope: Scope): string[] {
  if (typeof part !== 'object' || part === null) return [];
  const { column_names: names, subquery, child } = part as Expression;
  if (names) {
    const columns = scope
      .filter(({ alias }) => names.length === 1 || alias === names.at(-2))
      .flatMap(({ shape }) => shape);
    return [...(columns.find(({ name }) => name === names.at(-1))?.origins ?? [])];
  }
  if (subquery) {
    const inner = shapeOf(subquery.node, relations, scope).flatMap(({ origins }) => [...origins]);
    return [...inner, ...originsIn(child, relations, scope)];
  }
  return Object.values(part).flatMap((value) => originsIn(value, relations, scope));
}
