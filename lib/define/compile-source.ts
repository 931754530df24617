import { RESCUED } from '../bronze/file-kind.ts';
import { PLACE_OF_PARENT } from '../bronze/formats/json-records.ts';
import { nameOfPosition } from '../bronze/names.ts';
import { parserFor } from '../bronze/values/declared-value.ts';
import { bigInteger, type Parser, verbatim } from '../bronze/values/parsers.ts';
import { sqlType } from '../engines/duckdb/types.ts';
import { messageOf, UsageError } from '../errors.ts';
import { identifier, literal, literals } from '../sql.ts';
import type { SourceColumnDefinition, SourceDefinition } from './definition.ts';
import { substitute } from './parameter.ts';
import { carriedOver, PARENT_ROW, type Source, UNCHANGED } from './source.ts';

export const columnsOf = ({
  columns,
  rescue,
}: SourceDefinition): [name: string, column: SourceColumnDefinition][] =>
  Object.entries({ ...columns, ...(rescue && { [RESCUED]: RESCUED_COLUMN }) }).map(([name, column]) => [
    name,
    typeof column === 'string' ? { type: column } : column,
  ]);

/** No file has a column of that name. */
const RESCUED_COLUMN: SourceColumnDefinition = {
  type: 'string',
  verbatim: true,
  optional: true,
  from: 'what no other column reads',
};

const namesIn = (from: NonNullable<SourceColumnDefinition['from']>): string[] =>
  typeof from === 'object' && 'position' in from ? [nameOfPosition(from.position)] : [from].flat();

const fieldsOf = (source: SourceDefinition): string[] => [
  ...new Set([
    ...(source.fields ?? []),
    ...columnsOf(source).flatMap(([name, { text }]) => (text ? [] : [name])),
  ]),
];

/** The named source. Its files are told by the columns that the others lack. */
export function compileSource(name: string, all: Readonly<Record<string, SourceDefinition>>): Source {
  const source = all[name] as SourceDefinition;
  const parent =
    source.parent !== undefined && Object.hasOwn(all, source.parent) ? all[source.parent] : undefined;
  const own = plainSource(
    name,
    { files: parent?.files, whenFileIsRemoved: parent?.whenFileIsRemoved, ...source },
    all,
  );
  const isParent = Object.values(all).some((other) => other.parent === name);
  return withUnchanged({ ...(parent ? withParent(own, parent) : own), ...(isParent && { isParent }) });
}

/** Each row is read with the place of its parent among the rows of their file. */
function withParent(source: Source, { records }: SourceDefinition): Source {
  return {
    ...source,
    parentDepth: records?.split('.').length ?? 0,
    fields: [...source.fields, PARENT_ROW],
    from: { ...source.from, [PARENT_ROW]: [PLACE_OF_PARENT] },
    columns: { ...source.columns, [PARENT_ROW]: bigInteger },
    required: [...source.required, PARENT_ROW],
  };
}

/** A cell that says `unchanged` is staged as NULL, and its column's name is noted. */
function withUnchanged(source: Source): Source {
  const names = carriedOver(source);
  if (names.length === 0) return source;
  // Debezium also sends it as the one item of a list, and as bytes.
  const { unchanged = '' } = source;
  const spellings = (name: string): string[] => {
    const { holds } = [source.columns[name]].flat()[0] as Parser;
    if (!holds) return [unchanged];
    return [
      unchanged,
      holds === 'bytes' ? Buffer.from(unchanged).toString('base64') : JSON.stringify([unchanged]),
    ];
  };
  const isMarked = (name: string): string =>
    `CAST(${identifier(`_written_${name}`)} AS VARCHAR) IN (${literals(spellings(name))})`;
  const columns = names.map((name) => {
    const [parser, text = identifier(name)] = [source.columns[name]].flat() as [Parser, string?];
    return [name, [parser, `CASE WHEN ${isMarked(name)} THEN NULL ELSE ${text} END`]];
  });
  const marks = names.map((name) => `CASE WHEN ${isMarked(name)} THEN ${literal(` ${name} `)} END`);
  return {
    ...source,
    columns: {
      ...source.columns,
      ...Object.fromEntries(columns),
      [UNCHANGED]: [verbatim, `nullif(concat(${marks.join(', ')}), '')`],
    },
  };
}

function plainSource(
  name: string,
  source: SourceDefinition,
  all: Readonly<Record<string, SourceDefinition>>,
): Source {
  const { files, key = [], requiredAny } = source;
  const fields = fieldsOf(source);
  const values = fields.filter((field) => !key.includes(field) && field !== RESCUED);
  const others = Object.entries(all).flatMap(([other, each]) => (other === name ? [] : fieldsOf(each)));
  const unshared = fields.filter((field) => !others.includes(field));
  const columns = columnsOf(source);
  const renamed = columns.flatMap(([field, { from }]) => (from ? [[field, namesIn(from)]] : []));
  return {
    ...source,
    name,
    files: files === undefined ? undefined : [files].flat(),
    comesInFolders: typeof source.snapshot === 'object' && source.snapshot.by === 'folder',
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
