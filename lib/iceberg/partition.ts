import { PitwallError } from '../errors.ts';
import { currentSchema, currentSpec, type TableMetadata } from './metadata.ts';
import { encodeValue } from './single-value.ts';

/** A date is its `YYYY-MM-DD` text. */
export type PartitionValue = number | string | null;

/** A value for each partition column. */
export type Partition = Readonly<Record<string, PartitionValue>>;

/** The partitions in which each named column has one of the listed values. `{}` is all of them. */
export type PartitionFilter = Readonly<Record<string, readonly PartitionValue[]>>;

export interface PartitionColumn {
  readonly name: string;
  readonly fieldId: number;
  readonly type: 'int' | 'date' | 'string';
}

/** The range of one partition column within a manifest. */
export interface FieldSummary {
  readonly contains_null: boolean;
  readonly lower_bound: Buffer | null;
  readonly upper_bound: Buffer | null;
}

export function partitionColumns(metadata: TableMetadata): PartitionColumn[] {
  return currentSpec(metadata).fields.map((field) => {
    const type = currentSchema(metadata).fields.find(({ id }) => id === field['source-id'])?.type;
    if (field.transform === 'identity' && (type === 'int' || type === 'date' || type === 'string')) {
      return { name: field.name, fieldId: field['field-id'], type };
    }
    throw new PitwallError(
      `${metadata.location} is partitioned by ${field.transform}(${field.name}). ` +
        'Pitwall supports identity partitions of int, date and string columns only.',
    );
  });
}

/** Equal for two partitions exactly when they are the same one. */
export function partitionId(partition: Partition): string {
  return JSON.stringify(Object.values(partition));
}

/** A label for people. Readers take values from the manifests, so this may lose characters. */
export function partitionFolders(partition: Partition): string[] {
  return Object.entries(partition).map(
    ([name, value]) =>
      `${name}=${String(value)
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
  return columns.every((column, index) => {
    const summary = summaries?.[index];
    const values = filter[column.name];
    return !summary || !values || values.some((value) => mightContain(column, summary, value));
  });
}

function mightContain(column: PartitionColumn, summary: FieldSummary, value: PartitionValue): boolean {
  if (value === null) return summary.contains_null;
  if (!summary.lower_bound || !summary.upper_bound) return false;
  const bytes = encode(column, value);
  return compare(column, summary.lower_bound, bytes) <= 0 && compare(column, bytes, summary.upper_bound) <= 0;
}

function encode(column: PartitionColumn, value: number | string): Buffer {
  return encodeValue(column.type, String(value));
}

function compare(column: PartitionColumn, a: Buffer, b: Buffer): number {
  return column.type === 'string' ? Buffer.compare(a, b) : a.readInt32LE() - b.readInt32LE();
}
