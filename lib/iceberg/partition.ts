import { currentSchema, currentSpec, specOf, type TableMetadata } from './metadata.ts';
import type { Field, Schema } from './schema.ts';
import { encodeValue } from './single-value.ts';
import { entryOf, fromSpec, type PartitionType, resultType } from './transform.ts';

/** A date is its `YYYY-MM-DD` text, and a long its digits. */
export type PartitionValue = number | string | null;

/** A value for each entry of `partitionBy`. */
export type Partition = Readonly<Record<string, PartitionValue>>;

/** The partitions in which each named column has one of the listed values. `{}` is all of them. */
export type PartitionFilter = Readonly<Record<string, readonly PartitionValue[]>>;

export interface PartitionColumn {
  /** Its entry in `partitionBy`, whatever the spec calls it. */
  readonly name: string;
  /** Its name in manifests. */
  readonly label: string;
  readonly fieldId: number;
  /** Among the fields of its spec. */
  readonly position: number;
  readonly type: PartitionType;
}

/** The range of one partition column within a manifest. */
export interface FieldSummary {
  readonly contains_null: boolean;
  readonly lower_bound: Buffer | null;
  readonly upper_bound: Buffer | null;
}

/** A partition field's column, which an earlier spec may find only in an earlier schema. */
export function sourceOf(metadata: TableMetadata, id: number): Field | undefined {
  const find = ({ fields }: Schema): Field | undefined => fields.find((field) => field.id === id);
  return find(currentSchema(metadata)) ?? metadata.schemas.map(find).findLast(Boolean);
}

/** The fields of a spec that a definition could declare. */
export function partitionColumns(
  metadata: TableMetadata,
  specId = metadata['default-spec-id'],
): PartitionColumn[] {
  return specOf(metadata, specId).fields.flatMap((field, position) => {
    const source = sourceOf(metadata, field['source-id']);
    const transform = source && fromSpec(field.transform, source.name);
    const type = transform && resultType(transform, source.type);
    if (!type) return [];
    const label = transform.name === 'identity' ? source.name : field.name;
    return { name: entryOf(transform), label, fieldId: field['field-id'], position, type };
  });
}

/** The table's partitioning as a definition's `partitionBy`. A field that none can declare is `transform(column)`. */
export function partitioningOf(metadata: TableMetadata): string[] {
  const columns = partitionColumns(metadata);
  return currentSpec(metadata).fields.map(
    (field) =>
      columns.find(({ fieldId }) => fieldId === field['field-id'])?.name ??
      `${field.transform}(${sourceOf(metadata, field['source-id'])?.name ?? field.name})`,
  );
}

/** Equal for two partitions exactly when they are the same one. */
export function partitionId(partition: Partition): string {
  return JSON.stringify(Object.values(partition));
}

/** A label for people. Readers take values from the manifests, so this may lose characters. */
export function partitionFolders(partition: Partition): string[] {
  return Object.entries(partition).map(
    ([name, value]) =>
      `${name.replace(/\)$/, '').replace(/\W+/g, '_')}=${String(value)
        .replace(/[^\w-]/g, '_')
        .slice(0, 64)}`,
  );
}

export function matches(partition: Partition, filter: PartitionFilter): boolean {
  return Object.entries(filter).every(([name, values]) => values.includes(partition[name] ?? null));
}

export function summarise(column: PartitionColumn, partitions: readonly Partition[]): FieldSummary {
  const values = partitions.map((partition) => partition[column.name] ?? null);
  const known = values.filter((value) => value !== null).map((value) => encode(column, value));
  known.sort((a, b) => compare(column, a, b));
  return {
    contains_null: values.includes(null),
    lower_bound: known[0] ?? null,
    upper_bound: known.at(-1) ?? null,
  };
}

/** False only if no partition within the summaries can match. */
export function mightMatch(
  columns: readonly PartitionColumn[],
  summaries: readonly FieldSummary[] | null,
  filter: PartitionFilter,
): boolean {
  return columns.every((column) => {
    const summary = summaries?.[column.position];
    const values = filter[column.name];
    return !summary || !values || values.some((value) => mightContain(column, summary, value));
  });
}

function mightContain(column: PartitionColumn, summary: FieldSummary, value: PartitionValue): boolean {
  if (value === null) return summary.contains_null;
  // Either it holds only NULLs, or its writer left the bounds out.
  if (!summary.lower_bound || !summary.upper_bound) return true;
  const bytes = encode(column, value);
  return compare(column, summary.lower_bound, bytes) <= 0 && compare(column, bytes, summary.upper_bound) <= 0;
}

function encode(column: PartitionColumn, value: number | string): Buffer {
  return encodeValue(column.type, String(value));
}

function compare(column: PartitionColumn, a: Buffer, b: Buffer): number {
  if (column.type === 'long') return Number(a.readBigInt64LE() - b.readBigInt64LE());
  return column.type === 'string' ? Buffer.compare(a, b) : a.readInt32LE() - b.readInt32LE();
}
