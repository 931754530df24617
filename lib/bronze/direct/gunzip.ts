import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { chunksIn } from '../../storage/chunks.ts';
import type { ObjectStore, StoredObject } from '../../storage/object-store.ts';
import { CHUNK_BYTES } from '../bytes.ts';
import { LIMITS } from '../limits.ts';
import { NeedsTolerance } from './piece.ts';

/** What a gzipped object unpacks to, from `start` on. It is unpacked off the main thread. */
export async function* gunzipped(
  store: ObjectStore,
  object: StoredObject,
  start = 0,
): AsyncGenerator<Buffer> {
  async function* packed(): AsyncGenerator<Buffer> {
    // A stream holds on to its chunks.
    for await (const chunk of chunksIn(store, object)) yield Buffer.from(chunk);
  }
  // A failure on either side ends the iteration with its error, so the callback has nothing to do.
  const chunks = pipeline(
    Readable.from(packed(), { highWaterMark: 1 }),
    createGunzip({ chunkSize: CHUNK_BYTES }),
    () => {},
  );
  const allowance = Math.max(LIMITS.anyRatioBytes, object.size * LIMITS.ratio);
  let at = 0;
  try {
    for await (const chunk of chunks as AsyncIterable<Buffer>) {
      if (at + chunk.length > allowance) throw new NeedsTolerance();
      yield chunk.subarray(Math.max(0, start - at));
      at += chunk.length;
    }
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code?.startsWith('Z_') ? new NeedsTolerance() : error;
  }
}
