import { posix } from 'node:path';
import { DELETE_FIELD_IDS } from '../../iceberg/deletes.ts';
import type { TableId } from '../../iceberg/table.ts';
import { literal } from '../../sql.ts';
import type { ObjectStore } from '../../storage/object-store.ts';
import { fileList, withSession } from './session.ts';
import type { FileToRead } from './table-reader.ts';

async function readDeletes(store: ObjectStore, keys: readonly string[]): Promise<string> {
  const paths = await Promise.all(keys.map((key) => store.localPath(key)));
  return `read_parquet(${fileList(paths)}, hive_partitioning = false, union_by_name = true)`;
}

/** A join that drops the deleted rows from `data`, a `read_parquet` of these files in this order. */
export async function withoutDeleted(store: ObjectStore, files: readonly FileToRead[]): Promise<string> {
  const keys = [...new Set(files.flatMap((file) => file.deletes ?? []))];
  if (keys.length === 0) return '';
  const numbers = new Map(keys.map((key, index) => [key, index]));
  const targets = files.flatMap(({ key, deletes = [] }, index) =>
    deletes.length === 0
      ? []
      : `(${index}, ${literal(posix.basename(key))}, ${literal(`/${key}`)}, [${deletes.map((each) => numbers.get(each))}])`,
  );
  // Deletes name a file by its absolute path. That ends in its key, also after a move.
  return `
    ANTI JOIN (
      SELECT target.index AS _index, deletes.pos AS _position
      FROM ${await readDeletes(store, keys)} AS deletes
      JOIN (VALUES ${targets.join(', ')}) AS target (index, name, key, delete_files)
        ON parse_filename(deletes.file_path, 'forward_slash') = target.name
      WHERE ends_with(deletes.file_path, target.key) AND list_contains(target.delete_files, deletes.file_index)
    ) AS deleted ON deleted._index = data.file_index AND deleted._position = data.file_row_number`;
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
    const path = session.scratchPath();
    const [written] = await session.rows<{ file_size_bytes: string }>(`
      COPY (
        SELECT ${literal(folder)} || string_split(file_path, ${literal(`/${table.folder}/`)})[-1] AS file_path, pos
        FROM ${await readDeletes(store, [from])} ORDER BY ALL
      ) TO ${literal(path)} (FORMAT parquet, FIELD_IDS ${JSON.stringify(DELETE_FIELD_IDS)}, RETURN_STATS)`);
    await store.upload(path, to);
    return Number(written?.file_size_bytes);
  });
}
