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
export function walk(start: string): LocalFile[] {
  const files: LocalFile[] = [];

  /** `above` has the real paths of the folders that lead here. */
  function enter(path: string, route: string, above: readonly string[]): void {
    for (const entry of readdirSync(path, { withFileTypes: true })) {
      const [child, onward] = [path + sep + entry.name, `${route}/${entry.name}`];
      if (entry.isDirectory()) enter(child, onward, [...above, above.at(-1) + sep + entry.name]);
      else visit(child, onward, above);
    }
  }

  function visit(path: string, route: string, above: readonly string[]): void {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats?.isFile())
      files.push({ path, route, size: stats.size, mtimeMs: stats.mtimeMs, ctimeMs: stats.ctimeMs });
    if (!stats?.isDirectory()) return;
    const real = realpathSync(path);
    if (!above.includes(real)) enter(path, route, [...above, real]);
  }

  visit(start, '', []);
  return files;
}
