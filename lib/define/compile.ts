import { messageOf, UsageError } from '../errors.ts';
import { parseType, typeText } from '../iceberg/column-type.ts';
import type { Column } from '../iceberg/schema.ts';
import { entryOf, transformOf } from '../iceberg/transform.ts';
import { compileSource } from './compile-source.ts';
import type { Calendar, Dataset } from './dataset.ts';
import type {
  CalendarDefinition,
  ColumnType,
  DatasetDefinition,
  TableColumnDefinition,
  TableDefinition,
} from './definition.ts';
import { type TableInput, withInputNames } from './inputs.ts';
import { type Macro, withMacros } from './macros.ts';
import { MEGABYTE, type Model, type Relation } from './model.ts';
import type { Parameters } from './parameter.ts';
import { PROVENANCE_TYPES } from './provenance-demands.ts';
import type { Source } from './source.ts';

/** A definition with what loading its module has found. */
export interface LoadedDefinition extends DatasetDefinition {
  readonly macros?: readonly Macro[];
  readonly tableInputs?: readonly TableInput[];
}

/**
 * A definition as the pipeline reads it, with every default filled in. Each published table must
 * give its SQL and all its columns, as a module's do once it is loaded.
 */
export function compile(written: LoadedDefinition): Dataset {
  const definition = withPlainSql(written);
  const {
    macros,
    tableInputs,
    inputs,
    sqlFolder,
    databases,
    sources: declared,
    tables = {},
    analyses = {},
    calendar,
    ...same
  } = definition;
  const sources = Object.keys(declared).map((name) => compileSource(name, declared));
  const [steps, published] = [true, false].map((isStep) =>
    Object.entries(tables).filter(([, table]) => (table.publish === false) === isStep),
  );
  return {
    ...same,
    description: definition.description ?? '',
    ignored: definition.ignored ?? [],
    settings: parametersOf(definition.settings),
    sources,
    inputs: tableInputs,
    calendar: calendar && calendarOf(calendar, sources),
    intermediates: (steps ?? []).map(([name, table]) => stepOf(name, table)),
    models: (published ?? []).map(([name, table]) => modelOf(definition, name, table)),
    analyses: Object.entries(analyses).map(([name, analysis]) => ({
      ...analysis,
      name,
      description: analysis.description ?? '',
      parameters: parametersOf(analysis.parameters),
    })),
  };
}

/** With its macros written out, and other datasets' tables under plain names. */
function withPlainSql(definition: LoadedDefinition): LoadedDefinition {
  const { macros = [], tableInputs = [], tables = {} } = definition;
  if (macros.length + tableInputs.length === 0) return definition;
  const plain = Object.entries(tables).map(([name, table]): [string, TableDefinition] => {
    function rewritten(sql: string): string {
      try {
        return withInputNames(withMacros(sql, macros), tableInputs);
      } catch (error) {
        throw new UsageError(`In ${name}: ${messageOf(error)}`);
      }
    }
    const checks = table.checks?.map((check) =>
      'sql' in check
        ? { ...check, sql: rewritten(check.sql) }
        : { ...check, failsWhen: rewritten(check.failsWhen) },
    );
    return [name, { ...table, sql: table.sql && rewritten(table.sql), checks }];
  });
  return { ...definition, tables: Object.fromEntries(plain) };
}

function calendarOf(calendar: CalendarDefinition, sources: readonly Source[]): Calendar {
  const source = sources.find(({ name }) => name === calendar.source);
  if (source) return { ...calendar, source };
  throw new UsageError(`The calendar is ${calendar.source}, which is no source. Name one of the sources.`);
}

function relationOf(name: string, { sql }: TableDefinition): Relation {
  if (sql !== undefined) return { name, sql };
  throw new UsageError(
    `The table ${name} has no SQL. Give it \`sql\`, or a file ${name}.sql in \`sqlFolder\`.`,
  );
}

function stepOf(name: string, table: TableDefinition): Relation {
  const unusable = (['columns', 'key', 'partitionBy', 'checks', 'refreshEvery'] as const).filter(
    (option) => table[option],
  );
  if (unusable.length === 0) return relationOf(name, table);
  throw new UsageError(
    `The step ${name} is not published, so it cannot have ${unusable.join(' or ')}. Publish it, or leave that out.`,
  );
}

function modelOf(dataset: DatasetDefinition, name: string, table: TableDefinition): Model {
  const {
    layer = 'gold',
    key = [],
    partitionBy = [],
    columns = {},
    checks = [],
    targetFileMegabytes,
  } = table;
  return {
    ...relationOf(name, table),
    database: { name: `${dataset.name}_${layer}`, layer, ...dataset.databases?.[layer] },
    grain: table.description ?? (key.length > 0 ? `One row for each ${key.join(', ')}.` : ''),
    key,
    partitionBy: partitionBy.map((entry) => entryOf(transformOf(entry))),
    columns: Object.fromEntries(Object.entries(columns).flatMap(typedColumn)),
    checks: checks.map((check) => ({ ...check, level: check.level ?? 'warning' })),
    mayShrink: table.mayShrink,
    refreshEvery: table.refreshEvery,
    writeMode: table.writeMode,
    auditColumns: table.auditColumns,
    targetFileBytes: targetFileMegabytes && Math.ceil(targetFileMegabytes * MEGABYTE),
  };
}

/** A table that declares a column of provenance asks its SELECT for it, before any type is inferred. */
function typedColumn([name, column]: [string, ColumnType | TableColumnDefinition]): [string, Column][] {
  const { type = PROVENANCE_TYPES.get(name), description = '' } =
    typeof column === 'string' ? { type: column } : column;
  return type ? [[name, { type: typeText(parseType(type) ?? type) as ColumnType, doc: description }]] : [];
}

const parametersOf = (definitions: DatasetDefinition['settings'] = {}): Parameters =>
  Object.fromEntries(
    Object.entries(definitions).map(([name, each]) => [
      name,
      { ...each, description: each.description ?? '' },
    ]),
  );
