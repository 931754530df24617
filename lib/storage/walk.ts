import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { sep } from 'node:path';
import { Worker } from 'node:worker_threads';
import { allOf } from '../collections.ts';

export interface LocalFile {
  readonly path: string;
  /** The names that lead to it from the start of the walk, each after a slash. */
  readonly route: string;
  readonly size: number;
  /** When its content changed, as far as it claims. */
  readonly mtimeMs: number;
}

/** Routes, and when anything about each last changed. Plain lists pass between threads several times faster than objects. */
export interface Marks {
  readonly routes: string[];
  readonly ctimes: number[];
}

/** Some of a tree. */
export interface Found {
  readonly files: Marks & Readonly<Record<'sizes' | 'mtimes', number[]>>;
  readonly folders: Marks;
}

/** A route that is still to be looked at. */
interface Pending {
  readonly route: string;
  /** The folders that lead to it. */
  readonly above: readonly { readonly path: string; readonly ino: number }[];
}

/** Looking at so many paths takes about as long as starting a thread. */
const PATHS_ALONE = 3000;
const THREADS = Math.min(availableParallelism(), 4);

/** The regular files at or below a path, through links but never round in a circle. */
export function walk(root: string): LocalFile[] {
  const { routes, sizes, mtimes } = visit(root, [{ route: '', above: [] }]).files;
  return routes.map((route, at) => ({
    path: root + route.replaceAll('/', sep),
    route,
    size: sizes[at] ?? 0,
    mtimeMs: mtimes[at] ?? 0,
  }));
}

/** The same from `root + start`, in no order and with the folders. A large tree is left to other threads, so that this one is free. */
export async function walkInThreads(root: string, start: string): Promise<Found[]> {
  const pending: Pending[] = [{ route: start, above: [] }];
  const first = visit(root, pending, PATHS_ALONE);
  const shares = Array.from({ length: Math.min(THREADS, pending.length) }, (_, thread) =>
    pending.filter((_, at) => at % THREADS === thread),
  );
  return [first, ...(await allOf(shares.map((share) => inThread(visit, root, share))))];
}

/** Whether nothing that is marked has changed. */
export async function isAsMarked(root: string, marks: readonly Marks[]): Promise<boolean> {
  const answers = marks.map(async (some) =>
    some.routes.length > PATHS_ALONE ? inThread(hasTimes, root, some) : hasTimes(root, some),
  );
  return (await allOf(answers)).every(Boolean);
}

/** The thread runs the function's source, so that may use nothing from outside itself. */
async function inThread<Given extends unknown[], Result>(
  work: (...given: Given) => Result,
  ...given: Given
): Promise<Result> {
  const script = `
    const { parentPort, workerData } = process.getBuiltinModule('node:worker_threads');
    parentPort.postMessage((${work})(...workerData));`;
  const [result] = await once(new Worker(script, { eval: true, workerData: given, execArgv: [] }), 'message');
  return result;
}

function hasTimes(root: string, { routes, ctimes }: Marks): boolean {
  const fs = process.getBuiltinModule('node:fs');
  return routes.every(
    (route, at) => fs.statSync(root + route, { throwIfNoEntry: false })?.ctimeMs === ctimes[at],
  );
}

/**
 * Takes routes from `pending`, and adds those within them, until it has found enough files.
 * It is synchronous because that is several times faster.
 */
function visit(root: string, pending: Pending[], enough = Number.POSITIVE_INFINITY): Found {
  const fs = process.getBuiltinModule('node:fs');
  const files: Found['files'] = { routes: [], sizes: [], mtimes: [], ctimes: [] };
  const folders: Marks = { routes: [], ctimes: [] };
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
    try {
      // Some file systems give several folders one number, so that is only the quick test.
      if (above.some((each) => each.ino === ino && fs.realpathSync(each.path) === fs.realpathSync(path)))
        continue;
      folders.routes.push(route);
      folders.ctimes.push(ctimeMs);
      const within = [...above, { path, ino }];
      for (const name of fs.readdirSync(path).reverse())
        pending.push({ route: `${route}/${name}`, above: within });
    } catch (error) {
      // The folder has just been removed.
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    }
  }
  return { files, folders };
}
