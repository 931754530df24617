import { randomUUID } from 'node:crypto';
import { posix } from 'node:path';
import { DELETE_FIELD_IDS } from '../../iceberg/deletes.ts';
import type { DeleteFile, ScannedFile } from '../../iceberg/scan.ts';
import type { TableId } from '../../iceberg/table.ts';
import { literal } from '../../sql.ts';
import type { FileReader, ObjectStore } from '../../storage/object-store.ts';
import type { FileStats } from './file-metrics.ts';
import type { Session } from './session.ts';
import { fileList, withSession } from './session.ts';
import type { FileToRead } from './table-reader.ts';

async function readDeletes(store: FileReader, keys: readonly string[]): Promise<string> {
  const paths = await Promise.all(keys.map((key) => store.localPath(key)));
  return `read_parquet(${fileList(paths)}, hive_partitioning = false, union_by_name = true)`;
}

/** No data file has as many rows, so one number can stand for a file and a position in it. */
const ROWS_A_FILE = 2 ** 40;

/** A SELECT of the `_place` of each row that is named by the delete files which `of` gives for each data file. */
async function selectPlaces(
  store: FileReader,
  files: readonly FileToRead[],
  of: (file: FileToRead) => readonly DeleteFile[] | undefined,
): Promise<string | undefined> {
  const pairs = files.flatMap((file, index) =>
    (of(file) ?? []).map((deletes) => ({ file, deletes, first: index * ROWS_A_FILE })),
  );
  const own = pairs.filter(({ deletes }) => !deletes.isShared);
  const shared = pairs.filter(({ deletes }) => deletes.isShared);
  const selects: string[] = [];
  if (own.length > 0) {
    const deletes = await readDeletes(
      store,
      own.map((pair) => pair.deletes.key),
    );
    selects.push(
      `SELECT [${own.map(({ first }) => first)}][CAST(file_index AS BIGINT) + 1] + pos AS _place FROM ${deletes}`,
    );
  }
  if (shared.length > 0) {
    const keys = [...new Set(shared.map(({ deletes }) => deletes.key))];
    const targets = shared.map(
      ({ file: { key }, deletes, first }) =>
        `(${first}, ${literal(posix.basename(key))}, ${literal(`/${key}`)}, ${keys.indexOf(deletes.key)})`,
    );
    // Deletes name a file by its absolute path. That ends in its key, also after a move.
    selects.push(`
      SELECT target.first + deletes.pos AS _place
      FROM ${await readDeletes(store, keys)} AS deletes
      JOIN (VALUES ${targets.join(', ')}) AS target (first, name, key, delete_file)
        ON parse_filename(deletes.file_path, 'forward_slash') = target.name AND deletes.file_index = target.delete_file
      WHERE ends_with('/' || deletes.file_path, target.key)`);
  }
  return selects.length > 0 ? selects.join(' UNION ALL ') : undefined;
}

/** The joins that apply position deletes to `data`, a `read_parquet` of these files in this order. */
export async function applyingDeletes(store: FileReader, files: readonly FileToRead[]): Promise<string> {
  const place = `CAST(data.file_index AS BIGINT) * ${ROWS_A_FILE} + data.file_row_number`;
  const gone = await selectPlaces(store, files, (file) => file.deletes);
  const picked = await selectPlaces(store, files, (file) => file.onlyDeletedBy);
  return [
    picked && `SEMI JOIN (${picked}) AS picked ON picked._place = ${place}`,
    gone && `ANTI JOIN (${gone}) AS gone ON gone._place = ${place}`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** Stores a delete file of the positions that `select` gives, and of those in the data file's `merged` ones. */
export async function writeDeletes(
  session: Session,
  store: ObjectStore,
  file: ScannedFile,
  select: string,
  merged: readonly DeleteFile[],
): Promise<DeleteFile> {
  const earlier =
    merged.length > 0
      ? `UNION ALL SELECT pos FROM ${await readDeletes(
          store,
          merged.map(({ key }) => key),
        )}`
      : '';
  const positions = `SELECT ${literal(file.path)} AS file_path, CAST(pos AS BIGINT) AS pos FROM (${select} ${earlier}) AS named (pos)`;
  return storeDeletes(
    session,
    store,
    positions,
    `${posix.dirname(file.key)}/${randomUUID()}-deletes.parquet`,
  );
}

async function storeDeletes(
  session: Session,
  store: ObjectStore,
  select: string,
  key: string,
): Promise<DeleteFile> {
  const path = session.scratchPath();
  const [written] = await session.rows<FileStats>(`
    COPY (${select} ORDER BY ALL) TO ${literal(path)}
    (FORMAT parquet, COMPRESSION snappy, WRITE_BLOOM_FILTER false, FIELD_IDS ${JSON.stringify(DELETE_FIELD_IDS)}, RETURN_STATS)`);
  await store.upload(path, key);
  return { key, rows: Number(written?.count), bytes: Number(written?.file_size_bytes) };
}

/** Copies a position delete file, with `folder` in place of the table's in its paths. Returns the copy's size. */
export function copyDeletes(
  store: ObjectStore,
  table: TableId,
  from: string,
  to: string,
  folder: string,
): Promise<number> {
  return withSession(async (session) => {
    const select = `
      SELECT ${literal(folder)} || string_split(file_path, ${literal(`/${table.folder}/`)})[-1] AS file_path, pos
      FROM ${await readDeletes(store, [from])}`;
    return (await storeDeletes(session, store, select, to)).bytes;
  });
}
