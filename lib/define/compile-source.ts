import { type Parser, parserFor } from '../bronze/values/parsers.ts';
import { sqlType } from '../engines/duckdb/types.ts';
import { messageOf, UsageError } from '../errors.ts';
import type { SourceColumnDefinition, SourceDefinition } from './definition.ts';
import { substitute } from './parameter.ts';
import type { Source } from './source.ts';

export const columnsOf = ({ columns }: SourceDefinition): [name: string, column: SourceColumnDefinition][] =>
  Object.entries(columns).map(([name, column]) => [
    name,
    typeof column === 'string' ? { type: column } : column,
  ]);

const fieldsOf = (source: SourceDefinition): string[] => [
  ...new Set([
    ...(source.fields ?? []),
    ...columnsOf(source).flatMap(([name, { text }]) => (text ? [] : [name])),
  ]),
];

/** The named source. Its files are told by the columns that the others lack. */
export function compileSource(name: string, all: Readonly<Record<string, SourceDefinition>>): Source {
  const source = all[name] as SourceDefinition;
  const { files, key = [], requiredAny } = source;
  const fields = fieldsOf(source);
  const values = fields.filter((field) => !key.includes(field));
  const others = Object.entries(all).flatMap(([other, each]) => (other === name ? [] : fieldsOf(each)));
  const unshared = fields.filter((field) => !others.includes(field));
  const columns = columnsOf(source);
  const renamed = columns.flatMap(([field, { from }]) => (from ? [[field, [from].flat()]] : []));
  return {
    ...source,
    name,
    files: files === undefined ? undefined : [files].flat(),
    fields,
    from: renamed.length > 0 ? Object.fromEntries(renamed) : undefined,
    columns: Object.fromEntries(
      columns.map(([field, column]) => {
        const parser = parserOf(`${name}.${field}`, { verbatim: source.verbatim, ...column });
        return [field, column.text === undefined ? parser : [parser, column.text]];
      }),
    ),
    key,
    required: source.required ?? fields.filter((field) => key.includes(field)),
    requiredAny: requiredAny ?? (values.length > 0 ? values : fields),
    expected: requiredAny
      ? undefined
      : columns.flatMap(([field, { text, optional }]) => (text || optional ? [] : [field])),
    distinctive: source.distinctive ?? (requiredAny || unshared.length === 0 ? undefined : unshared),
  };
}

function parserOf(name: string, column: SourceColumnDefinition): Parser {
  const { parse, type } = column;
  if (parse) return (text) => `TRY_CAST(${substitute(parse, { text })} AS ${sqlType(type)})`;
  try {
    return parserFor(column);
  } catch (error) {
    throw new UsageError(`${name}: ${messageOf(error)}`);
  }
}
