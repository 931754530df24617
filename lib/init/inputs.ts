import { existsSync, realpathSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { isIgnored } from '../bronze/recognise.ts';
import { withoutTableFolders } from '../bronze/table-folders.ts';
import { compareText, groupBy, sum } from '../collections.ts';
import { UsageError } from '../errors.ts';
import type { InputFile } from '../storage/input-file.ts';
import { walk } from '../storage/walk.ts';
import { withoutRandom } from './random-names.ts';

/** More than this is sampled, by whole files. */
const MAX_BYTES = 2 ** 30;
const MAX_FILES = 2000;

/** What lies beside the data when the path is the project's own folder. */
const PROJECT_FILE =
  /(^|\/)(node_modules\/|(pitwall\.config|package(-lock)?|tsconfig|cdk)\.json$)|\.(sql|[cm]?[jt]s|py|sh|ya?ml|toml)$/;

/** The files at a local path, but for those within the given folders. */
export function localFiles(path: string, except: readonly string[]): InputFile[] {
  if (!existsSync(path)) throw new UsageError(`There is no file or folder ${path}. Check the path.`);
  const name = /^\.\.?$/.test(basename(path)) ? '' : basename(resolve(path));
  const root = realpathSync(path);
  const folders = except
    .filter((folder) => existsSync(folder))
    .map((folder) => `${realpathSync(folder)}/`)
    .filter((folder) => !`${root}/`.startsWith(folder));
  return walk(root)
    .filter((file) => !folders.some((folder) => file.path.startsWith(folder)))
    .map((file) => ({
      path: (name + file.route).replace(/^\//, ''),
      size: file.size,
      localPath: async () => file.path,
    }));
}

/** The files that a run would open, in order of path. */
export const dataAmong = (files: readonly InputFile[]): InputFile[] =>
  withoutTableFolders(files, ({ path }) => path)
    .filter(({ path }) => !isIgnored(path, { sources: [], ignored: [] }) && !PROJECT_FILE.test(path))
    .sort((a, b) => compareText(a.path, b.path));

/** Files whose paths differ only in their numbers. */
export const familyOf = (path: string): string =>
  withoutRandom(path, '0').replace(/=[^/]*(?=\/)|[\da-f-]*\d[\da-f-]*/gi, '#');

/** All the files if they are few enough. Else an even share of each family, with its first and its last. */
export function sampleOf(files: readonly InputFile[]): InputFile[] {
  const share = Math.min(1, MAX_BYTES / sum(files, ({ size }) => size), MAX_FILES / files.length);
  return [...groupBy(files, ({ path }) => familyOf(path)).values()].flatMap((family) =>
    family.filter(
      (_, at) => at === family.length - 1 || Math.floor(at * share) > Math.floor((at - 1) * share),
    ),
  );
}
