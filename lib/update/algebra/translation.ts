import type { Functions } from '../../define/functions.ts';
import type { QueryNode, TableRef } from '../../define/parse-tree.ts';
import { nodesIn } from '../../define/parse-tree.ts';
import { positionIn } from '../../define/sql-edits.ts';
import { tokensOf } from '../../engines/sql-tokens.ts';
import type { ColumnId, Construct, Grouping, Opaque, Query } from './operator.ts';
import type { Resolver } from './scalar.ts';

/** What the translation of one statement shares. */
export interface Translation {
  readonly functions: Functions;
  /** The SQL that the tree's locations refer to. */
  readonly sql: string;
  /** What a name after FROM stands for, with new ids at each call. Undefined if nothing has that name. */
  table(name: string): Query | undefined;
  /** Translates a query within this one. */
  readonly subquery: (translation: Translation, node: QueryNode) => Query;
  /** The columns of the queries around this one. */
  readonly outer: Resolver;
  newId(): ColumnId;
}

/** Thrown where a part that is not understood may change the meaning of the queries around it. */
export class NotUnderstood extends Error {}

/** `part` is where it is in the tree. A `keyword` is looked for from there on, for clauses that have no place of their own. */
export function constructOf(
  { sql }: Pick<Translation, 'sql'>,
  what: string,
  part: unknown,
  keyword?: string,
): Construct {
  const locations = nodesIn(part).flatMap(({ query_location: at }) => at || []);
  const from = positionIn(sql, locations.length > 0 ? Math.min(...locations) : 0);
  const at =
    (keyword &&
      tokensOf(sql, 'duckdb').find(({ start, text }) => start >= from && text.toLowerCase() === keyword)
        ?.start) ||
    from;
  return {
    what,
    line: sql
      .slice(sql.lastIndexOf('\n', at) + 1)
      .split('\n', 1)[0]
      ?.trim(),
  };
}

/** Stands for a part of the tree that is not understood, and reads all the tables that are named in it. */
export function opaque(translation: Translation, what: string, part: unknown): Opaque {
  const names = nodesIn<TableRef>(part).flatMap(({ table_name: name }) => name?.toLowerCase() ?? []);
  return {
    kind: 'opaque',
    construct: constructOf(translation, what, part),
    inputs: [...new Set(names)].flatMap((name) => translation.table(name) ?? []),
  };
}

/** Any modifier but ORDER BY and DISTINCT lets every row affect every other. */
export const limitsOf = (translation: Translation, { modifiers = [], sample }: QueryNode): Grouping[] => [
  ...modifiers
    .filter(({ type }) => type !== 'ORDER_MODIFIER' && type !== 'DISTINCT_MODIFIER')
    .map((modifier) => ({ construct: constructOf(translation, 'LIMIT', modifier), keys: [] })),
  ...(sample ? [{ construct: constructOf(translation, 'a sample', sample, 'sample'), keys: [] }] : []),
];
