import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { sep } from 'node:path';
import { Worker } from 'node:worker_threads';
import { allOf } from '../collections.ts';

/** Something whose change time shows whether it has changed. */
export interface Mark {
  /** The names that lead to it from the start of the walk, each after a slash. */
  readonly route: string;
  /** When anything about it last changed, in milliseconds since 1970. */
  readonly ctimeMs: number;
}

export interface FoundFile extends Mark {
  readonly size: number;
  /** When its content changed, as far as it claims. */
  readonly mtimeMs: number;
}

export interface LocalFile extends FoundFile {
  readonly path: string;
}

export interface Tree {
  readonly files: FoundFile[];
  readonly folders: Mark[];
}

/** A tree as plain lists, which pass between threads several times faster than objects. */
interface Found {
  readonly files: Readonly<Record<'sizes' | 'mtimes' | 'ctimes', number[]> & { routes: string[] }>;
  readonly folders: { readonly routes: string[]; readonly ctimes: number[] };
}

/** A route that is still to be looked at. */
interface Pending {
  readonly route: string;
  /** The folders that lead to it. */
  readonly above: readonly { readonly path: string; readonly ino: number }[];
}

/** Listing so many files takes about as long as starting a thread. */
const FILES_ALONE = 3000;
const THREADS = Math.min(availableParallelism(), 4);

/** The regular files at or below a path, through links but never round in a circle. */
export const walk = (root: string): LocalFile[] =>
  treeOf([visit(root, [{ route: '', above: [] }])]).files.map((file) => ({
    ...file,
    path: root + file.route.replaceAll('/', sep),
  }));

/** The same, in no order and with the folders. A large tree is left to other threads, so that this one is free. */
export async function walkInThreads(root: string): Promise<Tree> {
  const pending: Pending[] = [{ route: '', above: [] }];
  const first = visit(root, pending, FILES_ALONE);
  const shares = Array.from({ length: Math.min(THREADS, pending.length) }, (_, thread) =>
    pending.filter((_, at) => at % THREADS === thread),
  );
  return treeOf([first, ...(await allOf(shares.map((share) => visitInThread(root, share))))]);
}

function treeOf(parts: readonly Found[]): Tree {
  const tree: Tree = { files: [], folders: [] };
  for (const { files, folders } of parts) {
    const { routes, sizes, mtimes, ctimes } = files;
    routes.forEach((route, at) => {
      tree.files.push({ route, size: sizes[at] ?? 0, mtimeMs: mtimes[at] ?? 0, ctimeMs: ctimes[at] ?? 0 });
    });
    folders.routes.forEach((route, at) => {
      tree.folders.push({ route, ctimeMs: folders.ctimes[at] ?? 0 });
    });
  }
  return tree;
}

async function visitInThread(root: string, pending: readonly Pending[]): Promise<Found> {
  const script = `
    const { parentPort, workerData } = process.getBuiltinModule('node:worker_threads');
    parentPort.postMessage((${visit})(...workerData));`;
  const worker = new Worker(script, { eval: true, workerData: [root, pending], execArgv: [] });
  const [found] = await once(worker, 'message');
  return found;
}

/**
 * Takes routes from `pending`, and adds those within them, until it has found enough files. It is synchronous
 * because that is several times faster. Threads run its source, so it may use nothing from outside itself.
 */
function visit(root: string, pending: Pending[], enough = Number.POSITIVE_INFINITY): Found {
  const fs = process.getBuiltinModule('node:fs');
  const files: Found['files'] = { routes: [], sizes: [], mtimes: [], ctimes: [] };
  const folders: Found['folders'] = { routes: [], ctimes: [] };
  while (pending.length > 0 && files.routes.length < enough) {
    const { route, above } = pending.pop() as Pending;
    const path = root + route;
    const stats = fs.statSync(path, { throwIfNoEntry: false });
    if (!stats) continue;
    const { size, mtimeMs, ctimeMs, ino } = stats;
    if (stats.isFile()) {
      files.routes.push(route);
      files.sizes.push(size);
      files.mtimes.push(mtimeMs);
      files.ctimes.push(ctimeMs);
    }
    if (!stats.isDirectory()) continue;
    // Some file systems give several folders one number, so that is only the quick test.
    if (above.some((each) => each.ino === ino && fs.realpathSync(each.path) === fs.realpathSync(path)))
      continue;
    folders.routes.push(route);
    folders.ctimes.push(ctimeMs);
    const within = [...above, { path, ino }];
    for (const name of fs.readdirSync(path).reverse())
      pending.push({ route: `${route}/${name}`, above: within });
  }
  return { files, folders };
}
