import { identifier, literals, wordsOf } from '../sql.ts';
import type { LoadedDefinition } from './compile.ts';
import type { CheckDefinition, ColumnChecks, TableDefinition } from './definition.ts';
import { declaredColumns } from './inferred-columns.ts';

type Tables = ReadonlyMap<string, TableDefinition>;

/** The definition with each check of a column as one of its table, and each check of a step as one of a published table. */
export function withPlainChecks(definition: LoadedDefinition): LoadedDefinition {
  const tables = new Map(
    Object.entries(definition.tables ?? {}).map(([name, table]) => [name, withColumnChecks(table)]),
  );
  for (const [name, { checks = [], ...step }] of tables) {
    const host = step.publish === false && checks.length > 0 && hostOf(name, tables);
    if (!host) continue;
    const table = tables.get(host) as TableDefinition;
    tables.set(name, step);
    tables.set(host, {
      ...table,
      checks: [...(table.checks ?? []), ...checks.map((check) => ofStep(name, check))],
    });
  }
  return { ...definition, tables: Object.fromEntries(tables) };
}

function withColumnChecks(table: TableDefinition): TableDefinition {
  if (!table.columns) return table;
  const columns = [...declaredColumns(table)];
  const checks = columns.flatMap(([name, column]) =>
    [column.checks ?? []]
      .flat()
      .flatMap((each) => checksOf(name, typeof each === 'string' ? { [each]: true } : each)),
  );
  const plain = columns.map(([name, { checks, ...column }]) => [name, column] as const);
  const isNeeded = table.publish !== false || plain.some(([, { type }]) => type);
  return {
    ...table,
    columns: isNeeded ? Object.fromEntries(plain) : undefined,
    ...(checks.length > 0 && { checks: [...checks, ...(table.checks ?? [])] }),
  };
}

function checksOf(
  name: string,
  { notNull, unique, acceptedValues, references, level }: ColumnChecks,
): CheckDefinition[] {
  const column = identifier(name);
  const parts = references?.split('.').map(identifier) ?? [];
  const [theirs, table] = [`referenced.${parts.pop()}`, parts.join('.')];
  const conditions: [unknown, string, string][] = [
    [notNull, 'is not NULL', `${column} IS NULL`],
    [unique, 'is unique', `${column} IS NOT NULL AND count(*) OVER (PARTITION BY ${column}) > 1`],
    [acceptedValues, 'has an accepted value', `${column} NOT IN (${literals(acceptedValues ?? [])})`],
    [
      references,
      `is in ${references}`,
      `${column} IS NOT NULL AND ${column} NOT IN (SELECT ${theirs} FROM ${table} AS referenced WHERE ${theirs} IS NOT NULL)`,
    ],
  ];
  return conditions.flatMap(([isAsked, promise, failsWhen]) =>
    isAsked ? { name: `${name} ${promise}`, level, failsWhen } : [],
  );
}

/** The nearest published table that is made of the step, else any. */
function hostOf(step: string, tables: Tables): string | undefined {
  const reached = new Set([step]);
  for (const name of reached) {
    if (tables.get(name)?.publish !== false) return name;
    for (const [other, { sql = '' }] of tables) if (wordsOf(sql).has(name)) reached.add(other);
  }
  return [...tables].find(([, { publish }]) => publish !== false)?.[0];
}

const ofStep = (step: string, check: CheckDefinition): CheckDefinition => ({
  name: `${step}: ${check.name}`,
  level: check.level,
  sql:
    'sql' in check
      ? check.sql
      : `SELECT * FROM (SELECT *, (${check.failsWhen}\n) AS _offends FROM ${identifier(step)}) AS checked WHERE _offends`,
});
