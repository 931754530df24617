import { PitwallError } from '../errors.ts';
import type { ObjectStore, StoredObject } from './object-store.ts';

/** Large enough that a request's delay hardly counts. */
const CHUNK_BYTES = 8 * 2 ** 20;

export class ObjectChanged extends PitwallError {}

/**
 * A listed object's content, or a stretch of it, with the next chunk always under way. Fresh memory costs
 * more than reading a local file does, so a chunk is overwritten once the next is asked for.
 * Chunks are cut at the same places wherever the stretch begins.
 */
export async function* chunksIn(
  store: ObjectStore,
  object: StoredObject,
  start = 0,
  end = object.size,
): AsyncGenerator<Buffer> {
  const buffers: Buffer[] = [];
  function request(at: number): Promise<Buffer> | undefined {
    if (at >= end) return undefined;
    const turn = Math.floor(at / CHUNK_BYTES) % 2;
    buffers[turn] ??= Buffer.allocUnsafe(Math.min(CHUNK_BYTES, end - at));
    const length = Math.min(CHUNK_BYTES - (at % CHUNK_BYTES), end - at);
    const chunk = fill(store, object, at, buffers[turn].subarray(0, length));
    // A failure is thrown in its turn, below.
    chunk.catch(() => {});
    return chunk;
  }

  for (let at = start, next = request(at); next; ) {
    const chunk = await next;
    at += chunk.length;
    next = request(at);
    yield chunk;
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
