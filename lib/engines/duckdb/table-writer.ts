import { randomUUID } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { allOf } from '../../collections.ts';
import type { TableDefinition } from '../../iceberg/commit.ts';
import { unmeasuredIds, type WrittenFile } from '../../iceberg/data-file.ts';
import { type Partition, partitionFolders } from '../../iceberg/partition.ts';
import type { Field } from '../../iceberg/schema.ts';
import { identifier, literal } from '../../sql.ts';
import type { ObjectStore } from '../../storage/object-store.ts';
import { countNans, type FileStats, metricsOf } from './file-metrics.ts';
import { memoryMb } from './instance.ts';
import { fileList, MAX_OPEN_PARTITIONS, ROW_GROUP_ROWS, type Session } from './session.ts';
import { dictionaryLimit } from './stored-parquet.ts';
import { fieldIds } from './types.ts';

/** What each of DuckDB's threads holds, and cannot spill, for one column of one open partition. */
const MEGABYTES_A_COLUMN = 0.05;
/** A row group is gathered in memory, so a wide table's has fewer rows than DuckDB's usual. */
const ROW_GROUP_CELLS = 10_000_000;

export const targetFileBytes = (table: TableDefinition): number =>
  Number(table.properties['write.target-file-size-bytes']);

/** A local file, and the index of its partition. */
interface Part {
  readonly file: FileStats;
  readonly index: number;
}

/**
 * Stores the rows of `select`, which is run once, as the table's data files. Its column `_partition`
 * gives each row's index in `partitions`, which keeps users' text out of the paths that DuckDB makes.
 */
export async function writeFiles(
  session: Session,
  store: ObjectStore,
  table: TableDefinition,
  fields: readonly Field[],
  partitions: readonly Partition[],
  select: string,
): Promise<WrittenFile[]> {
  if (partitions.length === 0) return [];
  const rows = withoutNegativeZeros(fields, select);
  const all = await writeParts(session, fields, targetFileBytes(table), partitions.length, rows);
  const parts = all.filter(({ file }) => Number(file.count) > 0);
  const nans = await countNans(
    session,
    fields,
    parts.map(({ file }) => file),
  );
  const kept = parts.map(async ({ file, index }): Promise<WrittenFile> => {
    const partition = partitions[index] ?? {};
    const key = [table.folder, 'data', ...partitionFolders(partition), `${randomUUID()}.parquet`].join('/');
    const columns = metricsOf(table.name, fields, file, nans);
    await store.upload(file.filename, key);
    const [rows, bytes] = [Number(file.count), Number(file.file_size_bytes)];
    return { key, partition, rows, bytes, columns, otherIds: unmeasuredIds(fields) };
  });
  return allOf(kept);
}

/** SQL takes -0.0 for 0.0, and so do DuckDB's Parquet dictionaries, but other engines skip it when they look for 0.0. */
function withoutNegativeZeros(fields: readonly Field[], select: string): string {
  const doubles = fields.filter(({ type }) => type === 'double').map(({ name }) => identifier(name));
  if (doubles.length === 0) return select;
  return `SELECT * REPLACE (${doubles.map((name) => `${name} + 0 AS ${name}`).join(', ')}) FROM (${select})`;
}

/** How many partitions one statement can write within half the memory. */
function maxOpen(columns: number): number {
  const fitting = memoryMb() / 2 / (MEGABYTES_A_COLUMN * columns * availableParallelism());
  return Math.max(2, Math.min(MAX_OPEN_PARTITIONS, Math.floor(fitting)));
}

function writeParts(
  session: Session,
  fields: readonly Field[],
  targetBytes: number,
  partitions: number,
  select: string,
): Promise<Part[]> {
  const open = maxOpen(fields.length);
  const rowGroup = Math.min(ROW_GROUP_ROWS, Math.floor(ROW_GROUP_CELLS / fields.length));
  // Zstandard would make files a quarter smaller, and triples what a small one costs to write.
  const copy = (rows: string, layout: string): Promise<FileStats[]> =>
    session.rows(
      `COPY (${rows}) TO ${literal(session.scratchPath())}
       (FORMAT parquet, COMPRESSION snappy, WRITE_BLOOM_FILTER false, FIELD_IDS {${fieldIds(fields)}},
        ${dictionaryLimit(fields.length)}, ROW_GROUP_SIZE ${rowGroup}, RETURN_STATS, ${layout})`,
    );

  async function copyBy(column: string, rows: string): Promise<Part[]> {
    // A folder for each file would take a third as long to make and remove as a small file does to write.
    const files = await copy(rows, `PARTITION_BY (${column}), HIVE_FILE_PATTERN false`);
    const parts = files.map((file) => ({ file, index: Number(file.partition_keys?.[0]?.value) }));
    return parts.sort((a, b) => a.index - b.index);
  }

  async function writeOne(rows: string, index: number): Promise<Part[]> {
    return (await copy(rows, `FILE_SIZE_BYTES ${targetBytes}`)).map((file) => ({ file, index }));
  }

  /** Writes what `write` makes of a file's rows, in its place. */
  async function redo({ filename }: FileStats, write: (rows: string) => Promise<Part[]>): Promise<Part[]> {
    const parts = await write(`FROM read_parquet(${fileList([filename])}, hive_partitioning = false)`);
    await rm(filename);
    return parts;
  }

  /** The rows lie in `count` partitions with consecutive indexes. */
  async function writeMany(rows: string, count: number): Promise<Part[]> {
    const parts: Part[] = [];
    if (count <= open) {
      for (const part of await copyBy('_partition', rows)) {
        // DuckDB cannot both partition and roll over files in one pass.
        const fits = Number(part.file.file_size_bytes) <= targetBytes;
        parts.push(...(fits ? [part] : await redo(part.file, (own) => writeOne(own, part.index))));
      }
      return parts;
    }
    // Too many to hold open: the rows are first shared out among ranges of them.
    const size = Math.max(open, Math.ceil(count / open));
    for (const { file } of await copyBy(
      '_range',
      `SELECT *, _partition // ${size} AS _range FROM (${rows})`,
    )) {
      parts.push(...(await redo(file, (own) => writeMany(own, size))));
    }
    return parts;
  }

  return partitions === 1
    ? writeOne(`SELECT * EXCLUDE (_partition) FROM (${select})`, 0)
    : writeMany(select, partitions);
}
