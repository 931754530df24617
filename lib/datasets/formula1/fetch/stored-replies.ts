import { PitwallError } from '../../../errors.ts';
import type { ObjectStore } from '../../../storage/object-store.ts';
import type { Reply } from './api.ts';

/** A season's replies in bronze. Each content that a reply has had is a file: `laps.v0001.json`, `laps.v0002.json`. */
export interface StoredReplies {
  has(name: string): boolean;
  /** Stores a reply unless it equals its latest file. Returns whether it did. */
  put(reply: Reply): Promise<boolean>;
}

export async function openStoredReplies(store: ObjectStore, folder: string): Promise<StoredReplies> {
  // Of two files that land at one moment the later path wins, so versions are padded to sort.
  const keyOf = (name: string, version: number): string =>
    `${folder}/${name}.v${String(version).padStart(4, '0')}.json`;
  const latest = new Map<string, number>();
  for (const { key } of await store.list(folder)) {
    const [, name, version] = /^(.+)\.v(\d{4})\.json$/.exec(key.slice(folder.length + 1)) ?? [];
    if (name) latest.set(name, Number(version));
  }

  return {
    has: (name) => latest.has(name),

    async put({ name, bytes }) {
      const version = latest.get(name) ?? 0;
      if (version > 0 && (await store.read(keyOf(name, version)))?.equals(bytes)) return false;
      const key = keyOf(name, version + 1);
      if (!(await store.create(key, bytes))) {
        throw new PitwallError(`Another fetch has just stored ${store.uri(key)}. Let that one finish.`);
      }
      latest.set(name, version + 1);
      return true;
    },
  };
}
