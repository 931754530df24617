import { cpSync, rmSync } from 'node:fs';
import { folderCatalog } from '../../lib/iceberg/folder-catalog.ts';
import type { Lake } from '../../lib/iceberg/table.ts';
import { scratchFolder } from './files.ts';

type Interceptor = <T>(write: () => Promise<T>, key: string) => Promise<T>;

/** The same folder lake, with every write to its store and catalog passing through `intercept`. */
export function intercepted({ store }: Lake, intercept: Interceptor): Lake {
  const watched: Lake['store'] = {
    ...store,
    write: (key, content) => intercept(() => store.write(key, content), key),
    create: (key, content) => intercept(() => store.create(key, content), key),
    upload: (path, key, time) => intercept(() => store.upload(path, key, time), key),
    remove: (key) => intercept(() => store.remove(key), key),
  };
  return { store: watched, catalog: folderCatalog(watched) };
}

/** A lake that stops before its first write to a matching key, until `resume` is called. */
export function pausing(lake: Lake, pattern: RegExp) {
  let [reach, resume] = [() => {}, () => {}];
  const paused = new Promise<void>((resolve) => {
    reach = resolve;
  });
  const resumed = new Promise<void>((resolve) => {
    resume = resolve;
  });
  const stalled = intercepted(lake, async (write, key) => {
    if (pattern.test(key)) {
      reach();
      await resumed;
    }
    return write();
  });
  return { lake: stalled, paused, resume };
}

type Fault = (write: () => Promise<unknown>, isFirst: boolean) => Promise<unknown>;

export const FAULTS: Record<string, Fault> = {
  // Nothing is written from then on, so this is also what a crash leaves.
  'the disk fills up before it': () =>
    Promise.reject(Object.assign(new Error('ENOSPC: no space left on device'), { code: 'ENOSPC' })),
  'its reply is lost': async (write, isFirst) => {
    const result = await write();
    if (isFirst) throw new Error('socket hang up');
    return result;
  },
};

/**
 * Saves a lake as it is now. The result does some work from that state, with `fault` in place of
 * each write from the nth on, and says whether there was an nth.
 */
export function faultsFrom({ folder, lake }: { folder: string; lake: Lake }) {
  const saved = scratchFolder();
  cpSync(folder, saved, { recursive: true });
  return async (nth: number, fault: Fault, work: (faulty: Lake) => Promise<unknown>) => {
    rmSync(folder, { recursive: true });
    cpSync(saved, folder, { recursive: true });
    let writes = 0;
    const faulty = intercepted(lake, (write) => (++writes < nth ? write() : fault(write, writes === nth)));
    await work(faulty).catch(() => {});
    return writes >= nth;
  };
}
