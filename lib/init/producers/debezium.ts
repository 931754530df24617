import { valuesIn } from '../../bronze/formats/json.ts';
import { UNAVAILABLE } from '../../bronze/values/no-value.ts';
import { groupBy } from '../../collections.ts';
import type { Reading } from '../guess.ts';
import { columnsOf, shapeAt, shapeOfAll } from '../json-layout.ts';
import type { FileColumn, Layout } from '../layout.ts';
import type { Glimpse, Producer } from './producer.ts';

/** A schema of Kafka Connect, which its JSON converter puts beside each `payload`. */
interface Schema {
  readonly type: string;
  readonly field?: string;
  readonly name?: string;
  readonly fields?: readonly Schema[];
  readonly parameters?: Readonly<Record<string, string>>;
}

const epoch = (unit: string): Reading => ({
  type: unit === 'days' ? 'date' : 'timestamp',
  format: `epoch_${unit}`,
});

/** By the last part of a logical type's name, else by the plain type. */
const READINGS = new Map<string, Reading>([
  ['Date', epoch('days')],
  ['Timestamp', epoch('millis')],
  ['MicroTimestamp', epoch('micros')],
  ['NanoTimestamp', epoch('nanos')],
  ['ZonedTimestamp', { type: 'timestamp' }],
  ...['int8', 'int16', 'int32'].map((name): [string, Reading] => [name, { type: 'int' }]),
  ...['float', 'double', 'float32', 'float64'].map((name): [string, Reading] => [name, { type: 'double' }]),
  ['int64', { type: 'long' }],
  ['boolean', { type: 'boolean' }],
  ['string', { type: 'string' }],
  ['bytes', { type: 'binary' }],
]);

function readingOf({ type, name = '', parameters = {} }: Schema, isText: boolean): Reading | undefined {
  if (!name.endsWith('.Decimal'))
    return READINGS.get(name.slice(name.lastIndexOf('.') + 1)) ?? READINGS.get(type);
  const precision = Math.min(38, Number(parameters['connect.decimal.precision'] ?? 38));
  return { type: `decimal(${precision},${Number(parameters.scale)})`, format: isText ? 'base64' : undefined };
}

const hasSchema = (head: string): boolean => /^\{\s*"schema"\s*:\s*\{\s*"type"\s*:\s*"struct"/.test(head);

/** The layout of the records themselves, with the types of their latest schema if they have one. */
function payloadOf({ head, text, plain }: Glimpse): Layout | undefined {
  if (!text || !/^\s*[{[]/.test(head)) return plain();
  const records = hasSchema(head) ? 'payload' : undefined;
  let schema: Schema | undefined;
  function* values(): Generator<unknown> {
    for (const value of text ? valuesIn(text) : []) {
      const record = value as { schema?: Schema; payload?: unknown } | null;
      if (records) schema = record?.schema ?? schema;
      yield records ? { payload: record?.payload } : record;
    }
  }
  const columns = columnsOf(shapeAt(shapeOfAll(values()), records ? [records] : []), [], ['before', 'after']);
  const typed = (column: FileColumn): FileColumn => {
    const own = column.path.reduce((part, key) => part?.fields?.find(({ field }) => field === key), schema);
    return { ...column, ...(own && readingOf(own, !hasNumbers(text, column))) };
  };
  return { format: 'json', dialect: records ? { records } : {}, columns: columns.map(typed) };
}

/** With `decimal.format=NUMERIC` a decimal is a plain number. */
const hasNumbers = ({ head }: NonNullable<Glimpse['text']>, { path }: FileColumn): boolean =>
  head
    .toString()
    .split(`${JSON.stringify(path.at(-1))}:`)
    .slice(1)
    .some((rest) => /^ ?-?\d/.test(rest));

export const kafkaConnect: Producer = {
  name: 'Kafka Connect',
  wrote: ({ head }) => hasSchema(head),
  layoutOf: payloadOf,
  optionsFor: () => ({ verbatim: true }),
};

/** What orders the changes of one row: in PostgreSQL, MySQL, SQL Server and Oracle, and else the time. */
const POSITIONS = [
  ['lsn'],
  ['file', 'pos', 'row'],
  ['commit_lsn', 'change_lsn', 'event_serial_no'],
  ['scn'],
  ['ts_ms'],
];

const orderAmong = (columns: readonly string[], prefixes: readonly string[]): string[] =>
  POSITIONS.flatMap((parts) => prefixes.map((prefix) => parts.map((part) => prefix + part))).find((names) =>
    names.every((name) => columns.includes(name)),
  ) ?? [];

const isPosition = ({ path: [holder, name = ''] }: FileColumn): boolean =>
  holder === 'source' && POSITIONS.flat().includes(name);

export const debezium: Producer = {
  name: 'Debezium',
  wrote: ({ head }) =>
    ['after', 'source', 'op', 'ts_ms'].every((key) =>
      new RegExp(`(^|[",])${key}("\\s*[:}]|[,.]|$)`).test(head),
    ),
  layoutOf(glimpse) {
    const layout = payloadOf(glimpse);
    const images =
      layout?.columns.filter(({ path }) => path.length > 1 && /^(before|after)$/.test(path[0] ?? '')) ?? [];
    if (!layout || images.length === 0) return layout;
    const fields = groupBy(
      images.toSorted((a, b) => Number(a.path[0] === 'before') - Number(b.path[0] === 'before')),
      ({ path }) => path.slice(1).join('.'),
    );
    const columns = Array.from(fields, ([name, [column]]) => ({
      ...column,
      path: column?.path.slice(1) ?? [],
      from: [`after.${name}`, `before.${name}`],
    }));
    const operation: FileColumn = { path: [fields.has('op') ? 'cdc_op' : 'op'], from: 'op', type: 'string' };
    const positions = layout.columns
      .filter(isPosition)
      .map(
        (column): FileColumn => ({ ...column, type: column.quoted ? 'string' : 'long', format: undefined }),
      );
    return { ...layout, children: undefined, columns: [...columns, operation, ...positions] };
  },
  isSparse: true,
  optionsFor: () => ({ verbatim: true }),
  feedOf(columns) {
    const operation = columns.includes('cdc_op') ? 'cdc_op' : 'op';
    return {
      operation,
      orderBy: orderAmong(columns, ['source_']),
      deleteWhen: `${operation} = 'd'`,
      unchanged: UNAVAILABLE,
    };
  },
  // Only a key is taken from `before`, where a delete has it. Any other value there is the old one.
  finish: (column, isKey) =>
    isKey || !Array.isArray(column.from) ? column : { ...column, from: column.from[0] },
};

export const flatDebezium: Producer = {
  name: "Debezium's ExtractNewRecordState",
  wrote: ({ head }) => /(^|[",])__(deleted|op)\b/.test(head),
  layoutOf: payloadOf,
  isSparse: true,
  optionsFor: () => ({ verbatim: true }),
  readings: [
    [/^deleted$/, { type: 'boolean' }],
    [/^(source_)?(lsn|ts_ms|pos|scn)$/, { type: 'long' }],
  ],
  feedOf: (columns) => ({
    operation: columns.includes('op') ? 'op' : "CASE WHEN deleted THEN 'd' ELSE 'any' END",
    orderBy: orderAmong(columns, ['source_', '']),
    deleteWhen: columns.includes('op') ? "op = 'd'" : 'deleted',
    unchanged: UNAVAILABLE,
  }),
};
