import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { allOf } from '../collections.ts';

/** Something whose change time shows whether it has changed. */
export interface Mark {
  readonly path: string;
  /** When anything about it last changed, in milliseconds since 1970. */
  readonly ctimeMs: number;
}

export interface LocalFile extends Mark {
  /** The names that lead from the start of the walk to the file, each after a slash. */
  readonly route: string;
  readonly size: number;
  /** When its content changed, as far as it claims. */
  readonly mtimeMs: number;
}

export interface Tree {
  readonly files: LocalFile[];
  readonly folders: Mark[];
}

/** A path that is still to be looked at. */
interface Pending extends Pick<LocalFile, 'path' | 'route'> {
  /** The folders that lead to it. */
  readonly above: readonly { readonly path: string; readonly ino: number }[];
}

/** Listing so many files takes about as long as starting a thread. */
const FILES_ALONE = 3000;
const THREADS = Math.min(availableParallelism(), 4);

/** The regular files at or below a path, through links but never round in a circle. */
export const walk = (path: string): LocalFile[] => visit([{ path, route: '', above: [] }]).files;

/** The same, in no order and with the folders. A large tree is shared among threads. */
export async function walkInThreads(path: string): Promise<Tree> {
  const pending: Pending[] = [{ path, route: '', above: [] }];
  const first = visit(pending, FILES_ALONE);
  if (pending.length === 0) return first;
  const [own = [], ...others] = Array.from({ length: THREADS }, (_, thread) =>
    pending.filter((_, at) => at % THREADS === thread),
  );
  const inThreads = others.map(visitInThread);
  const trees = [first, ...(await allOf([Promise.resolve(own).then(visit), ...inThreads]))];
  return { files: trees.flatMap(({ files }) => files), folders: trees.flatMap(({ folders }) => folders) };
}

async function visitInThread(workerData: readonly Pending[]): Promise<Tree> {
  const script = `
    const { parentPort, workerData } = process.getBuiltinModule('node:worker_threads');
    parentPort.postMessage((${visit})(workerData));`;
  const [tree] = await once(new Worker(script, { eval: true, workerData, execArgv: [] }), 'message');
  return tree;
}

/**
 * Takes paths from `pending`, and adds those within them, until it has found enough files. It is synchronous
 * because that is several times faster. Threads run its source, so it may use nothing from outside itself.
 */
function visit(pending: Pending[], enough = Number.POSITIVE_INFINITY): Tree {
  const fs = process.getBuiltinModule('node:fs');
  const { sep } = process.getBuiltinModule('node:path');
  const { files, folders }: Tree = { files: [], folders: [] };
  while (pending.length > 0 && files.length < enough) {
    const { path, route, above } = pending.pop() as Pending;
    const stats = fs.statSync(path, { throwIfNoEntry: false });
    if (!stats) continue;
    const { size, mtimeMs, ctimeMs, ino } = stats;
    if (stats.isFile()) files.push({ path, route, size, mtimeMs, ctimeMs });
    if (!stats.isDirectory()) continue;
    // Some file systems give several folders one number, so that is only the quick test.
    if (above.some((each) => each.ino === ino && fs.realpathSync(each.path) === fs.realpathSync(path)))
      continue;
    folders.push({ path, ctimeMs });
    const within = [...above, { path, ino }];
    for (const name of fs.readdirSync(path).reverse()) {
      pending.push({ path: path + sep + name, route: `${route}/${name}`, above: within });
    }
  }
  return { files, folders };
}
