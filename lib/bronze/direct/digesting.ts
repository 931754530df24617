import { digest } from '../../digest.ts';
import { chunksIn } from '../../storage/chunks.ts';
import type { ObjectStore, StoredObject } from '../../storage/object-store.ts';
import { CHUNK_BYTES, joinDigests } from '../bytes.ts';

export interface Digesting {
  /** For reading the object's ranges. */
  readonly store: ObjectStore;
  /** What `digestOf` gives for its content. Only the chunks that have not passed are fetched for it. */
  digest(): Promise<string>;
}

/** Hashes an object's chunks as they are read for other ends, so that it is fetched once. */
export function digesting(plain: ObjectStore, object: StoredObject): Digesting {
  const digests = new Array<string>(Math.ceil(object.size / CHUNK_BYTES)).fill('');
  const offsetOf = (chunk: number): number => Math.min(chunk * CHUNK_BYTES, object.size);

  function note(start: number, bytes: Buffer): void {
    const end = start + bytes.length;
    for (let at = Math.ceil(start / CHUNK_BYTES); at < digests.length && offsetOf(at + 1) <= end; at++)
      digests[at] ||= digest(bytes.subarray(offsetOf(at) - start, offsetOf(at + 1) - start));
  }

  const store: ObjectStore = {
    ...plain,
    async readRange(read, start, into) {
      const isUnchanged = await plain.readRange(read, start, into);
      if (isUnchanged && read === object) note(start, into);
      return isUnchanged;
    },
  };

  return {
    store,
    async digest() {
      for (let first = digests.indexOf(''); first >= 0; first = digests.indexOf('', first + 1)) {
        let last = first;
        while (digests[last + 1] === '') last++;
        let at = offsetOf(first);
        for await (const chunk of chunksIn(plain, object, at, offsetOf(last + 1))) {
          note(at, chunk);
          at += chunk.length;
        }
      }
      return joinDigests(digests);
    },
  };
}
