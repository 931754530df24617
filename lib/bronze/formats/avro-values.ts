import { listOf, mapOf, structOf } from '../../iceberg/column-type.ts';
import { type DecimalType, type FieldType, isDecimal } from '../../iceberg/schema.ts';
import { dateOf, decodeValue, timestampOf } from '../../iceberg/single-value.ts';
import { type AvroObject, type AvroSchema, plainName } from './avro-schema.ts';

/** The column type that holds a schema's values, and the JSON for one of them. */
export interface AvroReading {
  readonly type: FieldType;
  json(value: never): string;
}

const quoted = (type: string, text: (value: never) => string): AvroReading => ({
  type,
  json: (value) => JSON.stringify(text(value)),
});
const bare = (type: string): AvroReading => ({ type, json: String });
const fraction: AvroReading = {
  type: 'double',
  json: (value: number) => (Number.isFinite(value) ? String(value) : `"${value}"`),
};
const bytes = quoted('binary', (value: Buffer) => `\\x${value.toString('hex')}`);
const clock = (micros: bigint): string => timestampOf(micros).slice(11);

function ofNanos(nanos: bigint): string {
  const rest = ((nanos % 1000n) + 1000n) % 1000n;
  return timestampOf((nanos - rest) / 1000n) + String(rest).padStart(3, '0');
}

const PLAIN: Readonly<Record<string, AvroReading>> = {
  null: bare('string'),
  boolean: bare('boolean'),
  int: bare('int'),
  long: bare('long'),
  float: { ...fraction, json: (value: number) => fraction.json(shortest(value) as never) },
  double: fraction,
  string: quoted('string', String),
  bytes,
  fixed: bytes,
};

const LOGICAL: Readonly<Record<string, AvroReading>> = {
  'int date': quoted('date', dateOf),
  'int time-millis': quoted('string', (millis: number) => clock(BigInt(millis) * 1000n)),
  'long time-micros': quoted('string', clock),
  'long timestamp-millis': quoted('timestamp', (millis: bigint) => timestampOf(millis * 1000n)),
  'long timestamp-micros': quoted('timestamp', timestampOf),
  'long timestamp-nanos': quoted('timestamp', ofNanos),
};

/** A float with the fewest digits that give it back, as Parquet's are read. */
const shortest = (value: number): number =>
  [6, 7, 8, 9]
    .map((digits) => Number(value.toPrecision(digits)))
    .find((each) => Math.fround(each) === value) ?? value;

/** The values are as avsc gives them with every union wrapped, and every long a bigint. */
export function readingOf(schema: AvroSchema, named = new Map<string, AvroReading>()): AvroReading {
  if (typeof schema === 'string') return PLAIN[schema] ?? (named.get(schema) as AvroReading);
  if (!('type' in schema)) return ofUnion(schema, named);
  const name = schema.name ?? '';
  // A record that holds itself has no type of ours. There it is JSON text.
  named.set(name, { type: 'string', json: (value) => reading.json(value) });
  const reading = ofObject(schema, named);
  named.set(name, reading);
  return reading;
}

function ofUnion(branches: readonly AvroSchema[], named: Map<string, AvroReading>): AvroReading {
  const nameOf = (branch: AvroSchema): string =>
    typeof branch === 'object' && 'type' in branch ? (branch.name ?? nameOf(branch.type)) : String(branch);
  const readings = new Map(
    branches.filter((each) => nameOf(each) !== 'null').map((each) => [nameOf(each), readingOf(each, named)]),
  );
  const [only, other] = readings.values();
  return {
    type: only && !other ? only.type : 'string',
    json(wrapped: Record<string, never> | null) {
      const [[branch, value] = []] = Object.entries(wrapped ?? {});
      return branch === undefined ? 'null' : (readings.get(branch) as AvroReading).json(value as never);
    },
  };
}

function ofObject(schema: AvroObject, named: Map<string, AvroReading>): AvroReading {
  const {
    type,
    logicalType = '',
    fields,
    symbols,
    labels = [],
    items,
    values,
    precision,
    scale = 0,
  } = schema;
  if (symbols) {
    const texts = new Map(labels.map((label, place) => [plainName(place), label]));
    return quoted('string', (symbol: string) => texts.get(symbol) ?? symbol);
  }
  if (fields) {
    const members = fields.map(({ name, type: own }, place) => ({
      name,
      label: labels[place] ?? name,
      key: JSON.stringify(labels[place]),
      ...readingOf(own, named),
    }));
    return {
      type: members.length > 0 ? structOf(members.map((each) => [each.label, each.type])) : 'string',
      json: (record: Record<string, never>) =>
        `{${members.map(({ name, key, json }) => `${key}:${json(record[name] as never)}`)}}`,
    };
  }
  if (items) {
    const item = readingOf(items, named);
    return { type: listOf(item.type), json: (list: never[]) => `[${list.map((each) => item.json(each))}]` };
  }
  if (values) {
    const item = readingOf(values, named);
    const json = (map: Record<string, never>): string =>
      `{${Object.entries(map).map(([key, each]) => `${JSON.stringify(key)}:${item.json(each)}`)}}`;
    return { type: mapOf('string', item.type), json };
  }
  if (logicalType === 'decimal' && (type === 'bytes' || type === 'fixed')) {
    const decimal: DecimalType = `decimal(${Number(precision)},${scale})`;
    const digits = (value: Buffer): string => decodeValue(`decimal(38,${scale})`, value);
    return isDecimal(decimal) ? { type: decimal, json: digits } : quoted('string', digits);
  }
  return LOGICAL[`${type} ${logicalType.replace('local-', '')}`] ?? readingOf(type, named);
}
