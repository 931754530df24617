import {
  bigInteger,
  boolean,
  date,
  integer,
  number,
  type Parser,
  text,
  timestamp,
} from '../bronze/values/parsers.ts';
import type { ColumnType, DatasetDefinition, SourceDefinition, TableDefinition } from '../index.ts';
import type { Dataset } from './dataset.ts';
import type { Model } from './model.ts';
import type { Parameters } from './parameter.ts';
import type { Source } from './source.ts';

const PARSERS: Readonly<Record<ColumnType, Parser>> = {
  boolean,
  int: integer,
  long: bigInteger,
  double: number,
  date,
  timestamp,
  string: text,
};

function mapValues<T, U>(record: Readonly<Record<string, T>>, map: (value: T) => U): Record<string, U> {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, map(value)]));
}

/** A person's definition as the pipeline's declaration, with every default filled in. */
export function ownDataset(definition: DatasetDefinition): Dataset {
  const { name, sources, tables, analyses = {} } = definition;
  return {
    name,
    description: definition.description ?? '',
    batchColumn: definition.batchColumn,
    settings: parametersOf(definition.settings),
    sources: Object.entries(sources).map(([key, source]) => sourceOf(key, source, Object.values(sources))),
    ignored: [],
    intermediates: [],
    models: Object.entries(tables).map(([key, table]) => modelOf(name, key, table)),
    analyses: Object.entries(analyses).map(([key, { description = '', parameters, sql }]) => ({
      name: key,
      description,
      parameters: parametersOf(parameters),
      sql: statement(sql),
    })),
  };
}

function sourceOf(name: string, source: SourceDefinition, all: readonly SourceDefinition[]): Source {
  const { columns, derived, key = [], invalid } = source;
  const fields = Object.keys(columns);
  const values = fields.filter((field) => !key.includes(field));
  const unshared = fields.filter((field) => all.every((other) => other === source || !other.columns[field]));
  return {
    name,
    fields,
    columns: mapValues(columns, (type) => PARSERS[type]),
    derived,
    key,
    invalid,
    required: fields.filter((field) => key.includes(field)),
    requiredAny: values.length > 0 ? values : fields,
    distinctive: unshared.length > 0 ? unshared : undefined,
  };
}

function modelOf(dataset: string, name: string, table: TableDefinition): Model {
  const { layer = 'gold', key, partitionBy = [], checks = [] } = table;
  return {
    database: { name: `${dataset}_${layer}`, layer },
    name,
    grain: table.description ?? `One row for each ${key.join(', ')}.`,
    key,
    partitionBy,
    columns: mapValues(table.columns, (column) =>
      typeof column === 'string' ? { type: column, doc: '' } : { type: column.type, doc: column.description },
    ),
    checks: checks.map(({ name, failsWhen, level = 'warning' }) => ({ name, level, failsWhen })),
    sql: statement(table.sql),
  };
}

const parametersOf = (definitions: DatasetDefinition['settings'] = {}): Parameters =>
  mapValues(definitions, (parameter) => ({ ...parameter, description: parameter.description ?? '' }));

/** The SQL becomes a subquery, where a closing semicolon would be an error. */
const statement = (sql: string): string => sql.replace(/;\s*$/, '');
