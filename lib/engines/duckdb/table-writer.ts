import { randomUUID } from 'node:crypto';
import { allOf } from '../../collections.ts';
import type { TableDefinition } from '../../iceberg/commit.ts';
import type { WrittenFile } from '../../iceberg/data-file.ts';
import { type Partition, partitionFolders } from '../../iceberg/partition.ts';
import type { Field } from '../../iceberg/schema.ts';
import { literal } from '../../sql.ts';
import type { ObjectStore } from '../../storage/object-store.ts';
import type { FileStats, NanCounts } from './file-metrics.ts';
import { countNans, metricsOf } from './file-metrics.ts';
import { fileList, MAX_OPEN_PARTITIONS, type Session } from './session.ts';
import { fieldIds } from './types.ts';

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
  const keep = async (file: FileStats, partition: Partition, nans: NanCounts): Promise<WrittenFile> => {
    const key = [table.folder, 'data', ...partitionFolders(partition), `${randomUUID()}.parquet`].join('/');
    const columns = metricsOf(table.name, fields, file, nans);
    await store.upload(file.filename, key);
    return { key, partition, rows: Number(file.count), bytes: Number(file.file_size_bytes), columns };
  };

  const written: WrittenFile[] = [];
  for (let first = 0; first < partitions.length; first += MAX_OPEN_PARTITIONS) {
    const rows = `FROM (${select}) WHERE _partition BETWEEN ${first} AND ${first + MAX_OPEN_PARTITIONS - 1}`;
    const wholes = (await copy(rows, 'PARTITION_BY (_partition)')).sort((a, b) => indexOf(a) - indexOf(b));
    const parts = await allOf(
      wholes.map(async (whole) =>
        (await split(whole)).map((file) => ({ file, partition: partitions[indexOf(whole)] ?? {} })),
      ),
    );
    const files = parts.flat().filter(({ file }) => Number(file.count) > 0);
    const nans = await countNans(
      session,
      fields,
      files.map(({ file }) => file),
    );
    written.push(...(await allOf(files.map(({ file, partition }) => keep(file, partition, nans)))));
  }
  return written;
}
