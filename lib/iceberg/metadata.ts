import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { isSafeNumber, parse, stringify } from 'lossless-json';
import { messageOf, PitwallError } from '../errors.ts';
import { type Columns, evolveFields, fieldNamed, isDecimal, type Schema } from './schema.ts';

const FIRST_PARTITION_FIELD_ID = 1000;

export interface PartitionSpec {
  readonly 'spec-id': number;
  readonly fields: readonly {
    readonly 'source-id': number;
    readonly 'field-id': number;
    readonly name: string;
    readonly transform: string;
  }[];
}

export interface Snapshot {
  readonly 'snapshot-id': bigint;
  readonly 'parent-snapshot-id'?: bigint;
  readonly 'sequence-number': number;
  readonly 'timestamp-ms': number;
  readonly 'manifest-list': string;
  readonly 'schema-id'?: number;
  readonly summary: Readonly<Record<string, string>>;
}

interface StatisticsFile {
  readonly 'snapshot-id': bigint;
  readonly 'statistics-path': string;
}

/** The spec's table metadata. Fields not named here, from other writers, pass through untouched. */
export interface TableMetadata {
  readonly 'format-version': number;
  readonly 'table-uuid': string;
  readonly location: string;
  readonly 'last-sequence-number': number;
  readonly 'last-updated-ms': number;
  readonly 'last-column-id': number;
  readonly 'current-schema-id': number;
  readonly schemas: readonly Schema[];
  readonly 'default-spec-id': number;
  readonly 'partition-specs': readonly PartitionSpec[];
  readonly 'last-partition-id': number;
  readonly 'default-sort-order-id': number;
  readonly 'sort-orders': readonly object[];
  readonly properties?: Readonly<Record<string, string>>;
  readonly 'current-snapshot-id'?: bigint;
  readonly refs?: Readonly<Record<string, { readonly 'snapshot-id': bigint; readonly type: string }>>;
  readonly snapshots?: readonly Snapshot[];
  readonly 'snapshot-log'?: readonly { readonly 'snapshot-id': bigint; readonly 'timestamp-ms': number }[];
  readonly 'metadata-log'?: readonly { readonly 'metadata-file': string; readonly 'timestamp-ms': number }[];
  readonly statistics?: readonly StatisticsFile[];
  readonly 'partition-statistics'?: readonly StatisticsFile[];
}

/** What a writer wants a table to be. */
export interface TableShape {
  readonly columns: Columns;
  /** Columns whose own values are the partition. */
  readonly partitionBy: readonly string[];
  readonly properties: Readonly<Record<string, string>>;
}

export function newMetadata(location: string, shape: TableShape): TableMetadata {
  const fields = evolveFields(location, [], 0, shape.columns);
  const schema: Schema = { type: 'struct', 'schema-id': 0, fields };
  const partitionFields = shape.partitionBy.map((name, index) => ({
    'source-id': fieldNamed(schema, name).id,
    'field-id': FIRST_PARTITION_FIELD_ID + index,
    name,
    transform: 'identity',
  }));
  return {
    'format-version': 2,
    'table-uuid': randomUUID(),
    location,
    'last-sequence-number': 0,
    'last-updated-ms': Date.now(),
    'last-column-id': fields.length,
    'current-schema-id': 0,
    schemas: [schema],
    'default-spec-id': 0,
    'partition-specs': [{ 'spec-id': 0, fields: partitionFields }],
    'last-partition-id': FIRST_PARTITION_FIELD_ID + partitionFields.length - 1,
    'default-sort-order-id': 0,
    'sort-orders': [{ 'order-id': 0, fields: [] }],
    properties: shape.properties,
  };
}

/** Metadata whose schema holds the shape's columns: the same object if it already does. */
export function withShape(name: string, metadata: TableMetadata, shape: TableShape): TableMetadata {
  const partitioning = currentSpec(metadata).fields.map((field) => field.name);
  if (!isDeepStrictEqual(partitioning, shape.partitionBy)) {
    throw new PitwallError(
      `${name} is partitioned by (${partitioning.join(', ')}), not (${shape.partitionBy.join(', ')}). ` +
        'Restore the partitioning, or give the table a new name.',
    );
  }
  const current = currentSchema(metadata);
  const fields = evolveFields(name, current.fields, metadata['last-column-id'], shape.columns);
  if (isDeepStrictEqual(fields, current.fields)) return metadata;
  const id = Math.max(...metadata.schemas.map((schema) => schema['schema-id'])) + 1;
  return {
    ...metadata,
    'last-column-id': Math.max(metadata['last-column-id'], ...fields.map((field) => field.id)),
    'current-schema-id': id,
    schemas: [...metadata.schemas, { ...current, 'schema-id': id, fields }],
  };
}

export function withSnapshot(metadata: TableMetadata, snapshot: Snapshot): TableMetadata {
  const id = snapshot['snapshot-id'];
  const time = snapshot['timestamp-ms'];
  return {
    ...metadata,
    'last-sequence-number': snapshot['sequence-number'],
    'last-updated-ms': time,
    'current-snapshot-id': id,
    refs: { ...metadata.refs, main: { ...metadata.refs?.main, 'snapshot-id': id, type: 'branch' } },
    snapshots: [...(metadata.snapshots ?? []), snapshot],
    'snapshot-log': [...(metadata['snapshot-log'] ?? []), { 'snapshot-id': id, 'timestamp-ms': time }],
  };
}

export function currentSchema(metadata: TableMetadata): Schema {
  const schema = metadata.schemas.find((each) => each['schema-id'] === metadata['current-schema-id']);
  if (!schema) throw new PitwallError(`The metadata of ${metadata.location} lacks its current schema.`);
  return schema;
}

export function currentSpec(metadata: TableMetadata): PartitionSpec {
  const spec = metadata['partition-specs'].find((each) => each['spec-id'] === metadata['default-spec-id']);
  if (!spec) throw new PitwallError(`The metadata of ${metadata.location} lacks its partition spec.`);
  return spec;
}

export function currentSnapshot(metadata: TableMetadata): Snapshot | undefined {
  return metadata.snapshots?.find((snapshot) => snapshot['snapshot-id'] === metadata['current-snapshot-id']);
}

/** The current snapshot, its parent, and so on as far as they are kept. */
export function ancestry(metadata: TableMetadata): Snapshot[] {
  const byId = new Map<bigint | undefined, Snapshot>(
    metadata.snapshots?.map((each) => [each['snapshot-id'], each]),
  );
  const line: Snapshot[] = [];
  for (let next = currentSnapshot(metadata); next; next = byId.get(next['parent-snapshot-id']))
    line.push(next);
  return line;
}

export function rowCount(snapshot: Snapshot | undefined): number {
  const total = (name: string): number => Number(snapshot?.summary[`total-${name}`] ?? 0);
  return total('records') - total('position-deletes');
}

function revive(key: string, value: unknown): unknown {
  // Snapshot ids use all 63 bits, so they are bigints, whatever their size.
  if (key.endsWith('snapshot-id') && typeof value === 'number') return BigInt(value);
  // Other engines write `decimal(15, 2)`.
  return key === 'type' && typeof value === 'string' && isDecimal(value) ? value.replaceAll(' ', '') : value;
}

export function parseMetadata(location: string, json: string): TableMetadata {
  let metadata: TableMetadata;
  try {
    metadata = parse(json, revive, (digits) =>
      isSafeNumber(digits) ? Number(digits) : BigInt(digits),
    ) as TableMetadata;
  } catch (error) {
    throw new PitwallError(`${location} is damaged (${messageOf(error)}). Restore it from a backup.`);
  }
  if (metadata['format-version'] !== 2) {
    throw new PitwallError(
      `${location} is Iceberg format version ${metadata['format-version']}. Pitwall reads version 2 only.`,
    );
  }
  return metadata;
}

export function serialiseMetadata(metadata: TableMetadata): string {
  return stringify(metadata) ?? '';
}
