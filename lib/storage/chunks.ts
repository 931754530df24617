import { PitwallError } from '../errors.ts';
import type { ObjectStore, StoredObject } from './object-store.ts';

/** Large enough that a request's delay hardly counts. */
const CHUNK_BYTES = 8 * 2 ** 20;

export class ObjectChanged extends PitwallError {}

/** A listed object's content, or a stretch of it, with the next chunk always under way. */
export async function* chunksIn(
  store: ObjectStore,
  object: StoredObject,
  start = 0,
  end = object.size,
): AsyncGenerator<Buffer> {
  const request = (at: number): Promise<Buffer | undefined> | undefined => {
    const chunk = at < end ? store.readRange(object, at, Math.min(CHUNK_BYTES, end - at)) : undefined;
    // A failure is thrown in its turn, below.
    chunk?.catch(() => {});
    return chunk;
  };
  for (let at = start, next = request(at); next; ) {
    const chunk = await next;
    if (!chunk)
      throw new ObjectChanged(`${store.uri(object.key)} changed while it was being read. Try again.`);
    at += CHUNK_BYTES;
    next = request(at);
    yield chunk;
  }
}
