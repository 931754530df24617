import { randomUUID } from 'node:crypto';
import { allOf } from '../../collections.ts';
import type { TableDefinition } from '../../iceberg/commit.ts';
import type { ColumnMetrics, WrittenFile } from '../../iceberg/data-file.ts';
import { type Partition, partitionFolders } from '../../iceberg/partition.ts';
import { type Field, isPrimitive } from '../../iceberg/schema.ts';
import { identifier, literal } from '../../sql.ts';
import type { ObjectStore } from '../../storage/object-store.ts';
import { fileList, MAX_OPEN_PARTITIONS, type Session } from './session.ts';
import { fieldIds } from './types.ts';

type Entries<T> = readonly { readonly key: string; readonly value: T }[];

/** A row of `COPY ... (RETURN_STATS)`. */
interface FileStats {
  readonly filename: string;
  readonly count: string;
  readonly file_size_bytes: string;
  readonly column_statistics: Entries<Entries<string>>;
  readonly partition_keys: Entries<string> | null;
}

/** A finite number, or a day or time in the years 1 to 9999. */
const PLAIN_BOUND = /^(-?\d+(\.\d+)?(e[+-]\d+)?|\d{4}-\d\d-\d\d( [\d:.]+)?)$/;

export const targetFileBytes = (table: TableDefinition): number =>
  Number(table.properties['write.target-file-size-bytes']);

/**
 * Stores the rows of `select` as the table's data files. Its column `_partition` gives each row's
 * index in `partitions`, which keeps users' text out of the paths that DuckDB makes.
 */
export async function writeFiles(
  session: Session,
  store: ObjectStore,
  table: TableDefinition,
  fields: readonly Field[],
  partitions: readonly Partition[],
  select: string,
): Promise<WrittenFile[]> {
  const targetBytes = targetFileBytes(table);
  // Zstandard would make files a quarter smaller, and triples what a small one costs to write.
  const copy = (rows: string, layout: string): Promise<FileStats[]> =>
    session.rows(
      `COPY (${rows}) TO ${literal(session.scratchPath())}
       (FORMAT parquet, COMPRESSION snappy, WRITE_BLOOM_FILTER false, FIELD_IDS {${fieldIds(fields)}},
        RETURN_STATS, ${layout})`,
    );
  // DuckDB cannot both partition and roll over files in one pass.
  const split = async (file: FileStats): Promise<FileStats[]> =>
    Number(file.file_size_bytes) <= targetBytes
      ? [file]
      : copy(
          `FROM read_parquet(${fileList([file.filename])}, hive_partitioning = false)`,
          `FILE_SIZE_BYTES ${targetBytes}`,
        );

  const indexOf = (file: FileStats): number => Number(file.partition_keys?.[0]?.value);
  const keep = async (file: FileStats, partition: Partition): Promise<WrittenFile> => {
    const key = [table.folder, 'data', ...partitionFolders(partition), `${randomUUID()}.parquet`].join('/');
    await store.upload(file.filename, key);
    const columns = fields.flatMap((field) => metricsOf(field, file));
    return { key, partition, rows: Number(file.count), bytes: Number(file.file_size_bytes), columns };
  };

  const written: WrittenFile[] = [];
  for (let first = 0; first < partitions.length; first += MAX_OPEN_PARTITIONS) {
    const rows = `FROM (${select}) WHERE _partition BETWEEN ${first} AND ${first + MAX_OPEN_PARTITIONS - 1}`;
    const wholes = (await copy(rows, 'PARTITION_BY (_partition)')).sort((a, b) => indexOf(a) - indexOf(b));
    const kept = wholes.map(async (whole) => {
      const files = (await split(whole)).filter((part) => Number(part.count) > 0);
      return allOf(files.map((file) => keep(file, partitions[indexOf(whole)] ?? {})));
    });
    written.push(...(await allOf(kept)).flat());
  }
  return written;
}

function metricsOf(field: Field, file: FileStats): ColumnMetrics | [] {
  if (!isPrimitive(field.type)) return [];
  const name = identifier(field.name);
  const stats: Record<string, string> = {};
  for (const { key, value } of file.column_statistics.find((column) => column.key === name)?.value ?? [])
    stats[key] = value;
  // Bounds are optional, and a wrong one makes readers skip rows: leave out any that are in doubt.
  const isPlain = (bound = ''): boolean => field.type === 'string' || PLAIN_BOUND.test(bound);
  const hasBounds = stats.has_nan !== 'true' && isPlain(stats.min) && isPlain(stats.max);
  return {
    fieldId: field.id,
    type: field.type,
    bytes: Number(stats.column_size_bytes),
    nulls: Number(stats.null_count),
    ...(hasBounds && { min: stats.min, max: stats.max }),
  };
}
