import type { Expression } from '../../define/parse-tree.ts';
import type { Output, Scalar } from './operator.ts';
import { columnValue } from './operator.ts';
import type { Resolver } from './scalar.ts';
import { combined, equality } from './scalar.ts';

// Finds what a name means as DuckDB's binder does. Where that is in any doubt, the name has no value.

export interface Named {
  readonly name?: string;
  readonly value?: Scalar;
}

/** What a FROM puts in reach. A list of columns is absent if it is not known. */
export interface Scope {
  readonly tables: readonly { readonly alias: string; readonly columns?: readonly Named[] }[];
  /** Those that `*` gives, with one for each name of a USING. */
  readonly columns?: readonly Named[];
}

export function scopeOf(
  alias: string,
  outputs: readonly Output[] | undefined,
  renamed: readonly string[] = [],
): Scope {
  const names = outputs?.map(({ name }, at) => renamed[at]?.toLowerCase() ?? name) ?? [];
  // DuckDB numbers a second `id` as `id_1`, and a real `id_1` then gives way.
  const hasCopies = names.some((name, at) => name && names.indexOf(name) < at);
  const columns =
    hasCopies && names.some((name) => /_\d+$/.test(name ?? ''))
      ? undefined
      : outputs?.map(({ id }, at) => {
          const copies = names.slice(0, at).filter((name) => name && name === names[at]).length;
          return { name: copies > 0 ? `${names[at]}_${copies}` : names[at], value: columnValue(id) };
        });
  return { tables: [{ alias, columns }], columns };
}

/** The same names, of which nothing more is known. */
export function withoutValues({ tables, columns }: Scope): Scope {
  const bare = (named?: readonly Named[]): Named[] | undefined => named?.map(({ name }) => ({ name }));
  return {
    tables: tables.map(({ alias, columns }) => ({ alias, columns: bare(columns) })),
    columns: bare(columns),
  };
}

function valueAmong(columns: readonly Named[] | undefined, name: string | undefined): Scalar | undefined {
  const [found, other] = columns?.filter((column) => column.name === name) ?? [];
  return other ? undefined : found?.value;
}

/** Both sides of a join, in which the columns of USING stand once, in the place of the left one. */
export function joined(left: Scope, right: Scope, using: readonly string[], type: string): Scope {
  const merged = (name: string): Named => {
    const sides = [left, right].map(({ columns }) => valueAmong(columns, name));
    return {
      name,
      value:
        type === 'FULL'
          ? combined(sides, (both) => `coalesce(${both.join(', ')})`)
          : sides[Number(type === 'RIGHT')],
    };
  };
  return {
    tables: [...left.tables, ...right.tables],
    columns: left.columns &&
      right.columns && [
        ...left.columns.map((column) =>
          using.includes(column.name ?? '') ? merged(column.name ?? '') : column,
        ),
        ...right.columns.filter(({ name }) => !using.includes(name ?? '')),
      ],
  };
}

export const usingConditions = (left: Scope, right: Scope, using: readonly string[]): Scalar[] =>
  using.flatMap((name) => equality(valueAmong(left.columns, name), valueAmong(right.columns, name)) ?? []);

/** The names on which a NATURAL JOIN joins. */
export const sharedNames = (left: Scope, right: Scope): string[] =>
  (left.columns ?? []).flatMap(({ name }) =>
    name && right.columns?.some((each) => each.name === name) ? name : [],
  );

/** Whether the first part of a path may name something in the scope, and so not in one around it. */
export const mayBeIn = ({ tables, columns }: Scope, [first]: readonly string[]): boolean =>
  !columns || tables.some(({ alias }) => alias === first) || columns.some(({ name }) => name === first);

/** A column of the scope comes before whatever `others` finds. */
export const resolverOf =
  (scope: Scope, others: Resolver): Resolver =>
  (path) => {
    if (!mayBeIn(scope, path)) return others(path);
    const [first, second, third] = path;
    if (second === undefined) return valueAmong(scope.columns, first);
    const [table, other] = scope.tables.filter(({ alias }) => alias === first);
    return third === undefined && !other ? valueAmong(table?.columns, second) : undefined;
  };

/** The columns that a star stands for. */
export function expandStar(
  scope: Scope,
  star: Expression,
  evaluate: (replacement: Expression) => Scalar | undefined,
): Named[] | undefined {
  if (star.columns || star.expr || star.qualified_exclude_list) return undefined;
  const lower = (name: string): string => name.toLowerCase();
  const table = scope.tables.find(({ alias }) => alias === star.relation_name?.toLowerCase());
  const all = star.relation_name ? table?.columns : scope.columns;
  const excluded = (star.exclude_list ?? []).map(lower);
  const changed = [
    ...excluded,
    ...(star.replace_list ?? []).map(({ key }) => lower(key)),
    ...(star.rename_list ?? []).map(({ key }) => lower(key.column)),
  ];
  if (changed.some((name) => all?.filter((column) => column.name === name).length !== 1)) return undefined;
  return all
    ?.filter(({ name }) => !excluded.includes(name ?? ''))
    .map(({ name, value }) => {
      const replaced = star.replace_list?.find(({ key }) => lower(key) === name);
      const renamed = star.rename_list?.find(({ key }) => lower(key.column) === name);
      return {
        name: renamed ? lower(renamed.value) : name,
        value: replaced ? evaluate(replaced.value) : value,
      };
    });
}
