import { type FieldType, typeName } from './schema.ts';

// An entry of `partitionBy` is a column's name, or one of Iceberg's transforms of it: `day(seen)`, `bucket(16, id)`.

export type TransformName = 'identity' | 'year' | 'month' | 'day' | 'hour' | 'bucket' | 'truncate';

export interface Transform {
  readonly name: TransformName;
  readonly column: string;
  /** The number of buckets, or the width that is kept. */
  readonly size?: number;
}

/** The types that a partition's value may have. */
export type PartitionType = 'int' | 'long' | 'date' | 'string';

/** The types of column that each transform takes. */
export const SOURCE_TYPES: Readonly<Record<TransformName, readonly string[]>> = {
  identity: ['int', 'string', 'date'],
  year: ['date', 'timestamp'],
  month: ['date', 'timestamp'],
  day: ['date', 'timestamp'],
  hour: ['timestamp'],
  bucket: ['int', 'long', 'string', 'date', 'timestamp', 'binary'],
  truncate: ['int', 'long', 'string'],
};

const OF_TIME = /^(year|month|day|hour)s?\(\s*([^(),]+?)\s*\)$/;
const OF_SIZE = /^(bucket|truncate)\(\s*([1-9]\d{0,8})\s*,\s*([^(),]+?)\s*\)$/;

/** Text that is no transform is a column's name. */
export function transformOf(entry: string): Transform {
  const [, unit, time] = OF_TIME.exec(entry) ?? [];
  if (time) return { name: unit as TransformName, column: time };
  const [, name, size, column] = OF_SIZE.exec(entry) ?? [];
  return column
    ? { name: name as TransformName, column, size: Number(size) }
    : { name: 'identity', column: entry };
}

/** Its one spelling in `partitionBy`, which also names its value in a partition. */
export function entryOf({ name, column, size }: Transform): string {
  if (name === 'identity') return column;
  return size === undefined ? `${name}(${column})` : `${name}(${size}, ${column})`;
}

/** As a partition spec has it: `day`, `bucket[16]`. */
export const inSpec = ({ name, size }: Transform): string => (size === undefined ? name : `${name}[${size}]`);

/** Undefined for one that Pitwall does not know, such as `void`. */
export function fromSpec(transform: string, column: string): Transform | undefined {
  const [, name = '', size] = /^(\w+)(?:\[(\d+)\])?$/.exec(transform) ?? [];
  if (!Object.hasOwn(SOURCE_TYPES, name)) return undefined;
  return { name: name as TransformName, column, ...(size && { size: Number(size) }) };
}

/** Undefined if it does not take a column of that type. */
export function resultType({ name }: Transform, source: FieldType | undefined): PartitionType | undefined {
  if (!source || !SOURCE_TYPES[name].includes(typeName(source))) return undefined;
  if (name === 'identity' || name === 'truncate') return source as PartitionType;
  return name === 'day' ? 'date' : 'int';
}
