// A SELECT as relational algebra, with every name resolved. It holds only what is known for certain: a value that is
// not understood has no `Scalar`, and a construct that is not understood is `opaque`. Every proof about SQL reads this.

/** Unique within a statement, and safe unquoted. */
export type ColumnId = string;

/** A value that depends on some columns of one row alone, and is the same in every run. */
export interface Scalar {
  /** In DuckDB's SQL, over the columns' ids. */
  readonly sql: string;
  readonly columns: readonly ColumnId[];
  /** If it is `a = b` of two plain columns. */
  readonly equates?: readonly [ColumnId, ColumnId];
}

export interface Output {
  readonly id: ColumnId;
  /** In lower case. Absent where DuckDB makes one up. */
  readonly name?: string;
}

/** A piece of SQL, for a person to find. */
export interface Construct {
  /** Such as `LIMIT`. */
  readonly what: string;
  /** The line that it is on. */
  readonly line?: string;
}

/** The rows of a source or a table. */
export interface Scan {
  readonly kind: 'scan';
  readonly table: string;
  readonly outputs: readonly Required<Output>[];
}

/** Something that lets rows affect one another, but only those that agree in all its keys. */
export interface Grouping {
  readonly construct: Construct;
  readonly keys: readonly Scalar[];
}

/** Without groupings, it makes its rows of each input row alone. */
export interface Select {
  readonly kind: 'select';
  readonly input: Operator;
  /** Some of the conditions that a row must meet. */
  readonly conditions: readonly Scalar[];
  readonly groupings: readonly Grouping[];
  /** Absent if it is not known how many there are. */
  readonly outputs?: readonly (Output & { readonly value?: Scalar })[];
}

/**
 * In a `lookup`, each left row decides for itself what to make of the right rows that match it, and no column of those
 * is known. Semi, anti and ASOF joins are lookups, and so is a subquery in an expression.
 */
export interface Join {
  readonly kind: 'join';
  readonly type: 'inner' | 'left' | 'right' | 'full' | 'lookup';
  readonly construct: Construct;
  readonly left: Operator;
  readonly right: Operator;
  /** Some of the conditions that a matching pair meets. */
  readonly conditions: readonly Scalar[];
  /** For `left IN (right)`, where a NULL on either side matches too. */
  readonly membership?: { readonly left: Scalar; readonly right: ColumnId };
}

/** UNION ALL. */
export interface Union {
  readonly kind: 'union';
  readonly sides: readonly [Operator, Operator];
  /** Each with its column in the two sides, if both have it. */
  readonly outputs?: readonly (Output & { readonly from?: readonly [ColumnId, ColumnId] })[];
}

/** Any of its rows may depend on any row of its inputs. */
export interface Opaque {
  readonly kind: 'opaque';
  readonly construct: Construct;
  readonly inputs: readonly Operator[];
  readonly outputs?: undefined;
}

export type Query = Scan | Select | Union | Opaque;
export type Operator = Query | Join;

export const columnValue = (id: ColumnId): Scalar => ({ sql: id, columns: [id] });

/** Whether each row of the join has a row of this side, and never NULLs in its place. */
export const alwaysHas = ({ type }: Join, side: 'left' | 'right'): boolean =>
  type === 'inner' || type === side || (type === 'lookup' && side === 'left');

export function operandsOf(operator: Operator): readonly Operator[] {
  switch (operator.kind) {
    case 'scan':
      return [];
    case 'select':
      return [operator.input];
    case 'join':
      return [operator.left, operator.right];
    case 'union':
      return operator.sides;
    case 'opaque':
      return operator.inputs;
  }
}

/** The operator and all below it. */
export const operatorsIn = (operator: Operator): Operator[] => [
  operator,
  ...operandsOf(operator).flatMap(operatorsIn),
];

/** The tables that it reads, each as often as it does. */
export const tablesIn = (operator: Operator): string[] =>
  operatorsIn(operator).flatMap((each) => (each.kind === 'scan' ? each.table : []));
