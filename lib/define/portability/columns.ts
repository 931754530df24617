import type { Shape } from '../binder.ts';
import { type Kind, kindOfType } from './kinds.ts';
import type { Node, Review, Value } from './tree.ts';

/** A column of a table or of a query, with the expression that gives it. Names are in lower case. */
export interface Column extends Value {
  readonly name: string;
  /** The name or alias of its table. */
  readonly table?: string;
  /** Whether USING has merged it with another, so that Athena no longer has it under its table's name. */
  readonly isMerged?: boolean;
}

/** Stands for the columns of what has been warned of, or is not known. */
export const UNKNOWN: Column = { name: '*', kind: 'any', node: {} };

export const isUnknown = ({ name }: Column): boolean => name === UNKNOWN.name;

export interface Surroundings {
  readonly review: Review;
  /** With the CTEs in sight. */
  readonly tables: ReadonlyMap<string, readonly Column[]>;
  /** The columns of the query around a subquery. */
  readonly outer?: readonly Column[];
}

export const columnsOfShape = (shape: Shape): Column[] =>
  shape.map(([name, type]) => ({ name: name.toLowerCase(), kind: kindOfType(type), node: {} }));

/** The columns that a reference may mean. */
export function named(columns: readonly Column[], { column_names: parts = [] }: Node): Column[] {
  const [name, table] = parts.map((part) => part.toLowerCase()).reverse();
  const found = columns.filter(
    (column) => column.name === name && (table ? column.table === table : !column.isMerged),
  );
  return found.length > 0 ? found : columns.filter(isUnknown).slice(0, 1);
}

const CLOCK: ReadonlyMap<string, Kind> = new Map([
  ['current_date', 'date'],
  ['current_timestamp', 'timestamp'],
  ['localtimestamp', 'timestamp'],
]);

/** The kind of the column that a reference means. It is warned of unless Athena finds the same one. */
export function kindOfReference(
  { review, outer = [] }: Surroundings,
  columns: readonly Column[],
  reference: Node,
  mayCorrelate: boolean,
): Kind {
  const written = reference.column_names?.join('.') ?? '';
  const own = named(columns, reference);
  const [column, other] = own.length > 0 ? own : named(outer, reference);
  if (!column)
    return (
      CLOCK.get(written.toLowerCase()) ??
      review.warn(
        reference,
        `Athena does not see ${written} here, as it is no column of the tables in FROM. Repeat the expression that it names, or select it in a subquery.`,
      )
    );
  if (other)
    return review.warn(reference, `To Athena, ${written} is ambiguous. Give each column a name of its own.`);
  if (column.isMerged)
    return review.warn(
      reference,
      `After USING, Athena has no ${written}. Write ${column.name} alone, or join with ON.`,
    );
  if (own.length === 0 && !mayCorrelate)
    return review.warn(
      reference,
      `Athena lets a subquery read the outer ${written} only in its WHERE, and with no LIMIT. Write a join.`,
    );
  return column.kind;
}
