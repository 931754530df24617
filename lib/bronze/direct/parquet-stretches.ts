import { closeSync, ftruncateSync, openSync, writeSync } from 'node:fs';
import { pack, sum } from '../../collections.ts';
import { fileList, type Session } from '../../engines/duckdb/session.ts';
import { chunksIn, fill } from '../../storage/chunks.ts';
import type { ObjectStore, StoredObject } from '../../storage/object-store.ts';
import { NeedsTolerance } from './piece.ts';

// DuckDB reads only local files, and of those only the row groups that it needs. So a stretch of a large
// Parquet file is a sparse file: it has the footer and those row groups in their places, and holes elsewhere.

export type ByteRange = readonly [start: number, end: number];

/** Some row groups that follow one another. */
export interface Stretch {
  readonly bytes: ByteRange;
  readonly rowsBefore: number;
  readonly rows: number;
}

/** A file ends with its footer's length and its signature. */
const TAIL_BYTES = 8;
/** By which it is told to be Parquet. */
const HEAD: ByteRange = [0, 16];

export async function download(
  store: ObjectStore,
  object: StoredObject,
  ranges: readonly ByteRange[],
  path: string,
): Promise<string> {
  const file = openSync(path, 'w');
  try {
    ftruncateSync(file, object.size);
    for (const [start, end] of ranges) {
      let at = start;
      for await (const chunk of chunksIn(store, object, start, end)) {
        for (let done = 0; done < chunk.length; )
          done += writeSync(file, chunk, done, chunk.length - done, at + done);
        at += chunk.length;
      }
    }
  } finally {
    closeSync(file);
  }
  return path;
}

/** What a file needs besides its row groups. */
export async function frameOf(store: ObjectStore, object: StoredObject): Promise<ByteRange[]> {
  const tail = object.size - TAIL_BYTES;
  const length = (await fill(store, object, tail, Buffer.alloc(TAIL_BYTES))).readUInt32LE();
  if (length > tail) throw new NeedsTolerance();
  return [HEAD, [tail - length, object.size]];
}

/** From a local file that has the footer. */
export async function stretchesOf(session: Session, path: string, pieceBytes: number): Promise<Stretch[]> {
  const groups = await session.rows<{ start: number; end: number; rows: number }>(`
    SELECT CAST(min(start) AS DOUBLE) AS start, CAST(max(start + total_compressed_size) AS DOUBLE) AS end,
      CAST(any_value(row_group_num_rows) AS DOUBLE) AS rows
    FROM (
      SELECT *, least(nullif(dictionary_page_offset, 0), data_page_offset) AS start FROM parquet_metadata(${fileList([path])})
    )
    WHERE row_group_num_rows > 0 GROUP BY row_group_id ORDER BY row_group_id`);
  let rowsBefore = 0;
  return pack(groups, pieceBytes, ({ start, end }) => end - start).map((some) => {
    const bytes = [
      Math.min(...some.map(({ start }) => start)),
      Math.max(...some.map(({ end }) => end)),
    ] as const;
    const stretch = { bytes, rowsBefore, rows: sum(some, ({ rows }) => rows) };
    rowsBefore += stretch.rows;
    return stretch;
  });
}
