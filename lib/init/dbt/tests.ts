import type { CheckDefinition, ColumnChecks } from '../../define/definition.ts';
import { isColumnName } from '../../define/names.ts';
import type { DbtNode } from './artifacts.ts';

export const levelOf = ({ config }: DbtNode): CheckDefinition['level'] =>
  config.severity.toLowerCase() === 'warn' ? 'warning' : 'critical';

/** Whether it fails as a check does: for any row that it finds. */
export const failsForAnyRow = ({ config: { fail_calc, error_if } }: DbtNode): boolean =>
  /^(count\(\*\))?$/i.test(fail_calc.replaceAll(' ', '')) && /^(!=0|>0)?$/.test(error_if.replaceAll(' ', ''));

const plain = (column: unknown): string | undefined =>
  [String(column).replace(/^"|"$/g, '').toLowerCase()].find(isColumnName);

/** One of the four generic tests as a check of its column, if it is that simple. `other` is the table that it refers to. */
export function asColumnCheck(
  test: DbtNode,
  other: string | undefined,
): [column: string, check: ColumnChecks] | undefined {
  const { name, namespace, kwargs = {} } = test.test_metadata ?? {};
  const column = plain(test.column_name || kwargs.column_name || '');
  if (!column || namespace || test.config.where) return undefined;
  const { values, field, quote } = kwargs;
  const areLiterals =
    Array.isArray(values) &&
    values.length > 0 &&
    values.every((each) =>
      typeof each === 'string' ? quote !== false && !each.includes('{{') : typeof each !== 'object',
    );
  const checks: Readonly<Record<string, ColumnChecks | false | undefined | ''>> = {
    not_null: { notNull: true },
    unique: { unique: true },
    // Unless told otherwise dbt quotes each value, and the column's type decides.
    accepted_values: areLiterals && { acceptedValues: quote === false ? values : values.map(String) },
    relationships: other && plain(field) && { references: `${other}.${plain(field)}` },
  };
  const check = checks[String(name)];
  return check ? [column, { ...check, level: levelOf(test) }] : undefined;
}
