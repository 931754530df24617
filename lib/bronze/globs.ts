import picomatch from 'picomatch';
import type { FileKind } from './file-kind.ts';

const matchers = new WeakMap<readonly string[], (path: string) => boolean>();

/** Round brackets are common in the names of exports, and picomatch would take them for a group. */
const literalBrackets = (glob: string): string =>
  glob.replace(/\\.|[()|]/g, (match) => match.padStart(2, '\\'));

export function matcherOf(globs: readonly string[]): (path: string) => boolean {
  const wanted = globs.filter((glob) => !glob.startsWith('!')).map(literalBrackets);
  const unwanted = globs.filter((glob) => glob.startsWith('!')).map((glob) => literalBrackets(glob.slice(1)));
  const options = { dot: true, noextglob: true, posix: true };
  const [isWanted, isUnwanted] = [
    picomatch(wanted.length > 0 ? wanted : '**', options),
    picomatch(unwanted, options),
  ];
  return (path) => isWanted(path) && !isUnwanted(path);
}

/** Whether a source's `files` match the path. A glob that begins with `!` leaves files out. */
export function isTakenBy({ files }: FileKind, path: string): boolean {
  if (!files) return false;
  const matches = matchers.get(files) ?? matcherOf(files);
  matchers.set(files, matches);
  return matches(path);
}
