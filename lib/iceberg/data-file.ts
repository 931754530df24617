import { idsIn } from './field-ids.ts';
import type { Partition } from './partition.ts';
import { type Field, isPrimitive, type PrimitiveType } from './schema.ts';
import { encodeValue } from './single-value.ts';

type ByColumn<T> = readonly { readonly key: number; readonly value: T }[] | null;

export const Content = { data: 0, positionDeletes: 1, equalityDeletes: 2 } as const;

/** A data or delete file as a manifest records it. */
export interface DataFile {
  readonly content: number;
  readonly file_path: string;
  readonly file_format: string;
  readonly partition: Partition;
  readonly record_count: bigint;
  readonly file_size_in_bytes: bigint;
  readonly column_sizes: ByColumn<bigint>;
  readonly value_counts: ByColumn<bigint>;
  readonly null_value_counts: ByColumn<bigint>;
  readonly nan_value_counts: ByColumn<bigint>;
  readonly lower_bounds: ByColumn<Buffer>;
  readonly upper_bounds: ByColumn<Buffer>;
  readonly key_metadata?: Buffer | null;
  readonly split_offsets?: readonly bigint[] | null;
  readonly referenced_data_file?: string | null;
}

export interface ColumnMetrics {
  readonly fieldId: number;
  readonly name: string;
  readonly type: PrimitiveType;
  readonly bytes: number;
  readonly nulls: number;
  readonly nans?: number;
  readonly min?: string;
  readonly max?: string;
}

/** A Parquet file that is stored but not yet committed. It is plain JSON, to pass between steps. */
export interface WrittenFile {
  readonly key: string;
  readonly partition: Partition;
  readonly rows: number;
  readonly bytes: number;
  readonly columns: readonly ColumnMetrics[];
  /** What `unmeasuredIds` gave for the fields that it was written with. */
  readonly otherIds?: string;
}

/** The ids of the columns that have no metrics, and of all within them. */
export function unmeasuredIds(fields: readonly Field[]): string | undefined {
  const others = fields.filter(({ type }) => !isPrimitive(type));
  return others.map((field) => `${field.name} ${idsIn([field])}`).join(' ') || undefined;
}

export function toDataFile(file: WrittenFile, path: string): DataFile {
  const byColumn = <T>(metricOf: (column: ColumnMetrics) => T | undefined): ByColumn<T> =>
    file.columns
      .map((column) => ({ key: column.fieldId, value: metricOf(column) }))
      .filter((pair): pair is { key: number; value: T } => pair.value !== undefined);
  const bounds = (side: 'min' | 'max'): ByColumn<Buffer> => byColumn((column) => boundOf(column, side));
  return {
    content: Content.data,
    file_path: path,
    file_format: 'PARQUET',
    partition: file.partition,
    record_count: BigInt(file.rows),
    file_size_in_bytes: BigInt(file.bytes),
    column_sizes: byColumn((column) => BigInt(column.bytes)),
    value_counts: byColumn(() => BigInt(file.rows)),
    null_value_counts: byColumn((column) => BigInt(column.nulls)),
    nan_value_counts: byColumn(({ nans }) => (nans === undefined ? undefined : BigInt(nans))),
    lower_bounds: bounds('min'),
    upper_bounds: bounds('max'),
  };
}

function boundOf(column: ColumnMetrics, side: 'min' | 'max'): Buffer | undefined {
  const text = column[side];
  // Most engines sort NaN above every number, and would skip it by an upper bound that leaves it out.
  if (text === undefined || column.nans) return undefined;
  // Writers take -0.0 and 0.0 for the same, and readers do not.
  const isZero = column.type === 'double' && Number(text) === 0;
  return encodeValue(column.type, isZero ? { min: '-0', max: '0' }[side] : text);
}
