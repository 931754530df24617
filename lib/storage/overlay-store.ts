import { posix } from 'node:path';
import { compareText } from '../collections.ts';
import type { ObjectStore, StoredObject } from './object-store.ts';

/**
 * A store that reads as `base` does, under the same addresses, and keeps its own changes in `scratch`.
 * A folder is listed in `base` once, so what others add to it afterwards does not show.
 */
export function overlayStore(base: ObjectStore, scratch: ObjectStore): ObjectStore {
  /** The keys that were written or removed here. For these, `scratch` is the truth. */
  const own = new Set<string>();
  const listings = new Map<string, StoredObject[]>();
  const holder = (key: string): ObjectStore => (own.has(key) ? scratch : base);

  async function list(folder: string): Promise<StoredObject[]> {
    const below = listings.get(folder) ?? (await base.list(folder));
    listings.set(folder, below);
    const objects = [...below.filter(({ key }) => !own.has(key)), ...(await scratch.list(folder))];
    return objects.sort((a, b) => compareText(a.key, b.key));
  }

  function claim(key: string): ObjectStore {
    own.add(key);
    return scratch;
  }

  return {
    uri: (key) => base.uri(key),
    list,
    readRange: (object, start, into) => holder(object.key).readRange(object, start, into),
    download: (key, path) => holder(key).download(key, path),
    localPath: (key) => holder(key).localPath(key),
    write: (key, content) => claim(key).write(key, content),
    upload: (path, key, modifiedAt) => claim(key).upload(path, key, modifiedAt),
    remove: (key) => claim(key).remove(key),

    async read(key) {
      const content = await holder(key).read(key);
      // Whoever lists again because an object has gone must not be shown it again.
      if (!content) listings.delete(posix.dirname(key));
      return content;
    },

    async create(key, content) {
      const isTaken = (await list(posix.dirname(key))).some((object) => object.key === key);
      return !isTaken && claim(key).create(key, content);
    },
  };
}
