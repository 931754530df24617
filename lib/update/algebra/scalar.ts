import type { Functions } from '../../define/functions.ts';
import { MAKES_ROWS } from '../../define/functions.ts';
import type { Expression, LogicalType } from '../../define/parse-tree.ts';
import { identifier, literal } from '../../sql.ts';
import type { Scalar } from './operator.ts';

/** The value that a column's name stands for. */
export type Resolver = (path: readonly string[]) => Scalar | undefined;

const COMPARISONS: Readonly<Record<string, string>> = {
  COMPARE_EQUAL: '=',
  COMPARE_NOTEQUAL: '<>',
  COMPARE_LESSTHAN: '<',
  COMPARE_GREATERTHAN: '>',
  COMPARE_LESSTHANOREQUALTO: '<=',
  COMPARE_GREATERTHANOREQUALTO: '>=',
  COMPARE_DISTINCT_FROM: 'IS DISTINCT FROM',
  COMPARE_NOT_DISTINCT_FROM: 'IS NOT DISTINCT FROM',
};

const OPERATORS: Readonly<Record<string, (operands: readonly string[]) => string>> = {
  CONJUNCTION_AND: (all) => all.join(' AND '),
  CONJUNCTION_OR: (all) => all.join(' OR '),
  OPERATOR_NOT: ([one]) => `NOT ${one}`,
  OPERATOR_IS_NULL: ([one]) => `${one} IS NULL`,
  OPERATOR_IS_NOT_NULL: ([one]) => `${one} IS NOT NULL`,
  OPERATOR_COALESCE: (all) => `coalesce(${all.join(', ')})`,
  COMPARE_IN: ([one, ...others]) => `${one} IN (${others.join(', ')})`,
  COMPARE_NOT_IN: ([one, ...others]) => `${one} NOT IN (${others.join(', ')})`,
  ARRAY_EXTRACT: ([list, index]) => `(${list})[${index}]`,
};

const PLAIN_TYPES =
  /^(BOOLEAN|U?(TINYINT|SMALLINT|INTEGER|BIGINT|HUGEINT)|FLOAT|DOUBLE|VARCHAR|DATE|TIME|TIMESTAMP|INTERVAL|UUID)$/;

/** A value made of others, if all of those are known. */
export function combined(
  parts: readonly (Scalar | undefined)[],
  sqlOf: (parts: string[]) => string | undefined,
): Scalar | undefined {
  const known = parts.filter((part) => part !== undefined);
  const sql = known.length === parts.length ? sqlOf(known.map((part) => part.sql)) : undefined;
  return sql === undefined
    ? undefined
    : { sql: `(${sql})`, columns: [...new Set(known.flatMap((part) => part.columns))] };
}

export function equality(left: Scalar | undefined, right: Scalar | undefined): Scalar | undefined {
  const scalar = combined([left, right], (sides) => sides.join(' = '));
  const [a, b] = [left, right].map((side) => side?.columns.find((id) => id === side.sql));
  return scalar && a && b ? { ...scalar, equates: [a, b] } : scalar;
}

/** The expression, if it is built only of the forms that are listed here. */
export function scalarOf(
  expression: Expression | undefined,
  resolve: Resolver,
  functions: Functions,
): Scalar | undefined {
  if (!expression) return undefined;
  const of = (part: Expression | undefined): Scalar | undefined => scalarOf(part, resolve, functions);
  const { type = '', children = [] } = expression;
  switch (expression.class) {
    case 'COLUMN_REF':
      return resolve((expression.column_names ?? []).map((part) => part.toLowerCase()));
    case 'CONSTANT':
      return combined([], () => constantOf(expression));
    case 'CAST': {
      const target = typeOf(expression.cast_type);
      return combined(
        [of(expression.child)],
        ([value]) => target && `${expression.try_cast ? 'TRY_' : ''}CAST(${value} AS ${target})`,
      );
    }
    case 'COMPARISON': {
      const sides = [of(expression.left), of(expression.right)] as const;
      if (type === 'COMPARE_EQUAL') return equality(...sides);
      return combined(sides, ([left, right]) => COMPARISONS[type] && `${left} ${COMPARISONS[type]} ${right}`);
    }
    case 'CONJUNCTION':
    case 'OPERATOR':
      return combined(children.map(of), (operands) => OPERATORS[type]?.(operands));
    case 'BETWEEN':
      return combined(
        [expression.input, expression.lower, expression.upper].map(of),
        ([value, from, to]) => `${value} BETWEEN ${from} AND ${to}`,
      );
    case 'CASE': {
      const branches = (expression.case_checks ?? []).flatMap((each) => [each.when_expr, each.then_expr]);
      return combined([...branches, expression.else_expr].map(of), (parts) => {
        const words = parts.map(
          (part, at) => `${at === branches.length ? 'ELSE' : at % 2 ? 'THEN' : 'WHEN'} ${part}`,
        );
        return `CASE ${words.join(' ')} END`;
      });
    }
    case 'FUNCTION': {
      const name = expression.function_name?.toLowerCase() ?? '';
      // In `name.upper()` the column is taken for a schema, and in `f(a := 1)` an argument has a name.
      const isPlain = (expression.schema ?? 'main') === 'main' && !children.some(({ alias }) => alias);
      const isScalar = !(
        functions.aggregates.has(name) ||
        functions.volatile.has(name) ||
        MAKES_ROWS.has(name)
      );
      return isPlain && isScalar
        ? combined(children.map(of), (values) => `${identifier(name)}(${values.join(', ')})`)
        : undefined;
    }
    default:
      return undefined;
  }
}

function typeOf({ id, type_info: info }: LogicalType = {}): string | undefined {
  if (id === 'DECIMAL') return info?.width ? `DECIMAL(${info.width}, ${info.scale ?? 0})` : undefined;
  return !info && PLAIN_TYPES.test(id ?? '') ? id : undefined;
}

function constantOf({ value: constant }: Expression): string | undefined {
  const { type, is_null: isNull, value } = constant ?? {};
  if (isNull) return 'NULL';
  if (type?.id === 'VARCHAR') return literal(String(value ?? ''));
  if (type?.id === 'DOUBLE' && typeof value === 'number') return `CAST('${value}' AS DOUBLE)`;
  // JSON has rounded a larger one.
  if (!Number.isSafeInteger(value)) return undefined;
  if (type?.id === 'DECIMAL') return `CAST('${value}e-${type.type_info?.scale ?? 0}' AS ${typeOf(type)})`;
  return type?.id === 'INTEGER' || type?.id === 'BIGINT' ? String(value) : undefined;
}

/** The parts of a condition that must all hold. */
export const conjunctsOf = (condition: Expression | undefined): Expression[] =>
  condition?.type === 'CONJUNCTION_AND'
    ? (condition.children ?? []).flatMap(conjunctsOf)
    : condition
      ? [condition]
      : [];
