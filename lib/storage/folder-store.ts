import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { compareText } from '../collections.ts';
import { hasCode, PitwallError } from '../errors.ts';
import type { ObjectStore, StoredObject } from './object-store.ts';
import { type Found, isAsMarked, type Marks, walk, walkInThreads } from './walk.ts';

/** A folder shows that a file came or went, but not that one was written to, so this many of the latest are watched too. */
const WATCHED_FILES = 1000;

/** ctime gives away a replacement that kept the size and the modification time. */
const versionOf = (size = 0, ctimeMs = 0): string => `${size}-${ctimeMs}`;

function marksOf(parts: readonly Found[]): Marks[] {
  const all = new Float64Array(([] as number[]).concat(...parts.map(({ files }) => files.ctimes)));
  const since = all.sort().at(-WATCHED_FILES) ?? 0;
  return parts.map(({ files: { routes, ctimes }, folders }) => ({
    routes: folders.routes.concat(routes.filter((_, at) => (ctimes[at] ?? 0) >= since)),
    ctimes: folders.ctimes.concat(ctimes.filter((ctime) => ctime >= since)),
  }));
}

function objectsOf(parts: readonly Found[]): StoredObject[] {
  const objects: StoredObject[] = [];
  for (const { files } of parts) {
    const { routes, sizes, mtimes, ctimes } = files;
    routes.forEach((key, at) => {
      const size = sizes[at] ?? 0;
      objects.push({ key, size, version: versionOf(size, ctimes[at]), modifiedAt: mtimes[at] ?? 0 });
    });
  }
  return objects.sort((a, b) => compareText(a.key, b.key));
}

/** An object store on a local folder, which is made at the first write. */
export function folderStore(folder: string): ObjectStore {
  const root = realPath(resolve(folder));
  /** For each listed folder, the paths that would show a change in it. */
  const marks = new Map<string, readonly Marks[] | undefined>();

  function inLake(key: string): string {
    if (/(^|[\\/])\.\.($|[\\/])/.test(key)) throw new PitwallError(`"${key}" leads out of the lake ${root}.`);
    return key;
  }

  const pathOf = (key: string): string => join(root, inLake(key));

  /** Fills a hidden file beside the target, then gives it the target's name in one atomic step. */
  function put(key: string, fill: (partial: string) => void, name = fs.renameSync): void {
    const path = pathOf(key);
    const partial = join(dirname(path), `.${randomUUID()}.partial`);
    fs.mkdirSync(dirname(path), { recursive: true });
    try {
      fill(partial);
      name(partial, path);
    } finally {
      if (fs.existsSync(partial)) fs.unlinkSync(partial);
    }
  }

  /** A link saves the copy, where the file is on the same disk and the key is free. */
  function adopt(path: string, key: string): boolean {
    const target = pathOf(key);
    fs.mkdirSync(dirname(target), { recursive: true });
    try {
      fs.linkSync(path, target);
      return true;
    } catch {
      return false;
    }
  }

  return {
    uri: pathOf,
    localPath: async (key) => pathOf(key),
    write: async (key, content) => put(key, (partial) => fs.writeFileSync(partial, content)),
    remove: async (key) => fs.rmSync(pathOf(key), { force: true }),
    prune: async (folder) => removeIfEmpty(pathOf(folder)),

    async list(prefix) {
      const parts = await walkInThreads(root + sep, inLake(prefix));
      marks.set(prefix, parts[0]?.folders.routes.length ? marksOf(parts) : undefined);
      return objectsOf(parts);
    },

    async seemsUnchanged(prefix) {
      const own = marks.get(prefix);
      return own !== undefined && isAsMarked(root + sep, own);
    },

    async readRange({ key, version }, start, into) {
      const file = await fs.promises.open(pathOf(key)).catch((error: unknown) => {
        if (!hasCode(error, 'ENOENT')) throw error;
      });
      if (!file) return false;
      try {
        const { bytesRead } = await file.read(into, 0, into.length, start);
        const { size, ctimeMs } = await file.stat();
        return bytesRead === into.length && versionOf(size, ctimeMs) === version;
      } finally {
        await file.close();
      }
    },

    async read(key) {
      try {
        return fs.readFileSync(pathOf(key));
      } catch (error) {
        if (hasCode(error, 'ENOENT')) return undefined;
        throw error;
      }
    },

    async download(key, path) {
      try {
        await fs.promises.copyFile(pathOf(key), path, fs.constants.COPYFILE_FICLONE);
        return true;
      } catch (error) {
        if (hasCode(error, 'ENOENT') && fs.existsSync(dirname(path))) return false;
        throw error;
      }
    },

    async create(key, content) {
      try {
        put(key, (partial) => fs.writeFileSync(partial, content), fs.linkSync);
        return true;
      } catch (error) {
        if (hasCode(error, 'EEXIST') && fs.existsSync(pathOf(key))) return false;
        throw error;
      }
    },

    async upload(path, key, modifiedAt) {
      if (!modifiedAt && adopt(path, key)) return;
      put(key, (partial) => {
        fs.copyFileSync(path, partial, fs.constants.COPYFILE_FICLONE);
        // The copy of a read-only file is the lake's own, and may be edited.
        fs.chmodSync(partial, fs.statSync(partial).mode | 0o200);
        if (modifiedAt) fs.utimesSync(partial, modifiedAt, modifiedAt);
      });
    },
  };
}

function removeIfEmpty(folder: string): void {
  if (walk(folder).length === 0) fs.rmSync(folder, { recursive: true, force: true });
}

/** One folder has one address, whichever link it was reached through. */
function realPath(path: string): string {
  return fs.existsSync(path) ? fs.realpathSync(path) : join(realPath(dirname(path)), basename(path));
}
