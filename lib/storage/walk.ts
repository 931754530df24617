import { readdirSync, realpathSync, statSync } from 'node:fs';
import { sep } from 'node:path';

export interface LocalFile {
  readonly path: string;
  /** The names that lead from the start of the walk to the file, each after a slash. */
  readonly route: string;
  readonly size: number;
  /** In milliseconds since 1970: when its content changed, as far as it claims, and when anything about it did. */
  readonly mtimeMs: number;
  readonly ctimeMs: number;
}

/**
 * The regular files at or below a path, through links but never round in a circle.
 * It is synchronous because that is several times faster on thousands of small files.
 */
export function walk(start: string, onFolder?: (path: string, ctimeMs: number) => void): LocalFile[] {
  const files: LocalFile[] = [];
  /** The folders that lead here. */
  const above: { readonly path: string; readonly ino: number }[] = [];

  // Some file systems give several folders one number, so that is only the quick test.
  const leadsBack = (path: string, ino: number): boolean =>
    above.some((folder) => folder.ino === ino && realpathSync(folder.path) === realpathSync(path));

  function visit(path: string, route: string): void {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats?.isFile())
      files.push({ path, route, size: stats.size, mtimeMs: stats.mtimeMs, ctimeMs: stats.ctimeMs });
    if (!stats?.isDirectory() || leadsBack(path, stats.ino)) return;
    onFolder?.(path, stats.ctimeMs);
    above.push({ path, ino: stats.ino });
    for (const name of readdirSync(path)) visit(path + sep + name, `${route}/${name}`);
    above.pop();
  }

  visit(start, '');
  return files;
}
