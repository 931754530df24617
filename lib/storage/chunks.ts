import { PitwallError } from '../errors.ts';
import type { ObjectStore, StoredObject } from './object-store.ts';

/** Large enough that a request's delay hardly counts. */
const CHUNK_BYTES = 8 * 2 ** 20;

export class ObjectChanged extends PitwallError {}

/**
 * A listed object's content, or a stretch of it, with the next chunk always under way. Fresh memory costs
 * more than reading a local file does, so a chunk is overwritten once the next is asked for.
 */
export async function* chunksIn(
  store: ObjectStore,
  object: StoredObject,
  start = 0,
  end = object.size,
): AsyncGenerator<Buffer> {
  function request(at: number, spare?: Buffer): Promise<Buffer> | undefined {
    if (at >= end) return undefined;
    const length = Math.min(CHUNK_BYTES, end - at);
    const chunk = fill(store, object, at, spare?.subarray(0, length) ?? Buffer.allocUnsafe(length));
    // A failure is thrown in its turn, below.
    chunk.catch(() => {});
    return chunk;
  }

  let spare: Buffer | undefined;
  for (let at = start, next = request(at); next; ) {
    const chunk = await next;
    at += CHUNK_BYTES;
    next = request(at, spare);
    yield chunk;
    spare = chunk;
  }
}

/** Reads a listed object's bytes from `start` on into a buffer. */
export async function fill(
  store: ObjectStore,
  object: StoredObject,
  start: number,
  into: Buffer,
): Promise<Buffer> {
  if (await store.readRange(object, start, into)) return into;
  throw new ObjectChanged(`${store.uri(object.key)} changed while it was being read. Try again.`);
}
