import { randomUUID } from 'node:crypto';
import { PitwallError } from '../errors.ts';
import { highestId, newFields } from './field-ids.ts';
import { type Columns, type Field, fieldNamed, type Schema } from './schema.ts';
import { inSpec, resultType, SOURCE_TYPES, transformOf } from './transform.ts';

const FIRST_PARTITION_FIELD_ID = 1000;

export const UNSORTED = { 'order-id': 0, fields: [] } as const;

export interface PartitionField {
  readonly 'source-id': number;
  readonly 'field-id': number;
  readonly name: string;
  readonly transform: string;
}

export interface PartitionSpec {
  readonly 'spec-id': number;
  readonly fields: readonly PartitionField[];
}

/** A branch or a tag. */
export interface SnapshotRef {
  readonly 'snapshot-id': bigint;
  readonly type: string;
  readonly 'min-snapshots-to-keep'?: number;
  readonly 'max-snapshot-age-ms'?: number;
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
  readonly 'sort-orders': readonly { readonly 'order-id': number }[];
  readonly properties?: Readonly<Record<string, string>>;
  readonly 'current-snapshot-id'?: bigint;
  readonly refs?: Readonly<Record<string, SnapshotRef>>;
  readonly snapshots?: readonly Snapshot[];
  readonly 'snapshot-log'?: readonly { readonly 'snapshot-id': bigint; readonly 'timestamp-ms': number }[];
  readonly 'metadata-log'?: readonly { readonly 'metadata-file': string; readonly 'timestamp-ms': number }[];
  readonly statistics?: readonly StatisticsFile[];
  readonly 'partition-statistics'?: readonly StatisticsFile[];
}

/** What a writer wants a table to be. */
export interface TableShape {
  readonly columns: Columns;
  /** Columns, and transforms of them as `entryOf` spells those. */
  readonly partitionBy: readonly string[];
  readonly properties: Readonly<Record<string, string>>;
  /** Gives the table exactly this shape, whatever it had, in a commit that replaces all its files. */
  readonly rebuild?: boolean;
  /** For a rebuild that undoes another: the fields of an earlier schema, in place of `columns`. */
  readonly restoredFields?: readonly Field[];
}

/** The field for an entry of `partitionBy`. Readers refuse a transform's if it has a column's name. */
export function partitionField(schema: Schema, entry: string, fieldId: number): PartitionField {
  const transform = transformOf(entry);
  const { id, type } = fieldNamed(schema, transform.column);
  if (!resultType(transform, type)) {
    throw new PitwallError(
      `A table cannot be partitioned by ${entry}. Choose a column of one of these types: ${SOURCE_TYPES[transform.name].join(', ')}.`,
    );
  }
  const usual = `${transform.column}_${transform.name}${transform.size ?? ''}`;
  const free = schema.fields.some(({ name }) => name === usual) ? `${usual}_${fieldId}` : usual;
  const name = transform.name === 'identity' ? entry : free;
  return { 'source-id': id, 'field-id': fieldId, name, transform: inSpec(transform) };
}

export function newMetadata(location: string, shape: TableShape): TableMetadata {
  const fields = newFields(Object.entries(shape.columns));
  const schema: Schema = { type: 'struct', 'schema-id': 0, fields };
  const partitionFields = shape.partitionBy.map((name, index) =>
    partitionField(schema, name, FIRST_PARTITION_FIELD_ID + index),
  );
  return {
    'format-version': 2,
    'table-uuid': randomUUID(),
    location,
    'last-sequence-number': 0,
    'last-updated-ms': Date.now(),
    'last-column-id': highestId(fields),
    'current-schema-id': 0,
    schemas: [schema],
    'default-spec-id': 0,
    'partition-specs': [{ 'spec-id': 0, fields: partitionFields }],
    'last-partition-id': FIRST_PARTITION_FIELD_ID + partitionFields.length - 1,
    'default-sort-order-id': 0,
    'sort-orders': [UNSORTED],
    properties: shape.properties,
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

/** The property that holds, by field id, what each partition field was before a rebuild made it void. */
export const VOIDED = 'pitwall.voided-partition-fields';

/** A spec as its files were written with it. */
export function specOf(metadata: TableMetadata, id: number): PartitionSpec {
  const spec = metadata['partition-specs'].find((each) => each['spec-id'] === id);
  if (!spec) throw new PitwallError(`The metadata of ${metadata.location} lacks its partition spec ${id}.`);
  const voided: Record<number, PartitionField> = JSON.parse(metadata.properties?.[VOIDED] ?? '{}');
  return { ...spec, fields: spec.fields.map((field) => voided[field['field-id']] ?? field) };
}

export const currentSpec = (metadata: TableMetadata): PartitionSpec =>
  specOf(metadata, metadata['default-spec-id']);

export function currentSnapshot(metadata: TableMetadata): Snapshot | undefined {
  return metadata.snapshots?.find((snapshot) => snapshot['snapshot-id'] === metadata['current-snapshot-id']);
}

/** A snapshot, by default the current one, then its parent, and so on as far as they are kept. */
export function ancestry(metadata: TableMetadata, id = metadata['current-snapshot-id']): Snapshot[] {
  const byId = new Map<bigint | undefined, Snapshot>(
    metadata.snapshots?.map((each) => [each['snapshot-id'], each]),
  );
  const line: Snapshot[] = [];
  for (let next = byId.get(id); next; next = byId.get(next['parent-snapshot-id'])) line.push(next);
  return line;
}

/** By its summary alone. For a snapshot that another engine may have written, `countRows` is exact. */
export function rowCount(snapshot: Snapshot | undefined): number {
  const total = (name: string): number => Number(snapshot?.summary[`total-${name}`] ?? 0);
  return total('records') - total('position-deletes');
}

/** Whether the snapshot has the rows of an earlier one for certain: only compactions lie between them. */
export function hasRowsOf(
  metadata: TableMetadata,
  snapshot: Snapshot | undefined,
  id: string | undefined,
): boolean {
  for (const each of snapshot ? ancestry(metadata, snapshot['snapshot-id']) : []) {
    if (String(each['snapshot-id']) === id) return true;
    if (each.summary.operation !== 'replace') return false;
    // The earlier one may have expired.
    if (String(each['parent-snapshot-id']) === id) return true;
  }
  return false;
}
