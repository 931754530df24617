import { compareText } from '../collections.ts';
import { UnreadableFile } from './unreadable.ts';

// The folder of a Delta, Hudi or Iceberg table also holds the files that its log has replaced.
// Read as loose files, they would bring back rows that were deleted or changed.

const LOGS = [
  ['a Delta Lake', /^(|.*?\/)_delta_log\//],
  ['a Hudi', /^(|.*?\/)\.hoodie\//],
  ['an Iceberg', /^(|.*?\/)metadata\/(?:v\d+|\d+-[\w-]+)(?:\.gz)?\.metadata\.json(?:\.gz)?$/],
] as const;

/** The table whose log a file belongs to. Its folder is empty or ends with a slash. */
function tableOf(path: string): { format: string; folder: string } | undefined {
  if (!/_delta_log\/|\.hoodie\/|\.metadata\.json/.test(path)) return undefined;
  for (const [format, log] of LOGS) {
    const folder = log.exec(path)?.[1];
    if (folder !== undefined) return { format, folder };
  }
  return undefined;
}

export const isTableLog = (path: string): boolean => tableOf(path) !== undefined;

/**
 * The files without those in a table's folder, but for one file of its log, which is refused in the
 * name of all. Data files that were read before the log arrived thus count as removed.
 */
export function withoutTableFolders<File>(
  files: readonly File[],
  pathOf: (file: File) => string,
): readonly File[] {
  const logs = new Map<string, string>();
  for (const path of files.map(pathOf).filter(isTableLog).sort(compareText).reverse()) {
    logs.set(tableOf(path)?.folder ?? '', path);
  }
  if (logs.size === 0) return files;
  return files.filter((file) => {
    const path = pathOf(file);
    const folders = [0, ...Array.from(path.matchAll(/\//g), ({ index }) => index + 1)].map((end) =>
      path.slice(0, end),
    );
    const outermost = folders.find((folder) => logs.has(folder));
    return outermost === undefined || logs.get(outermost) === path;
  });
}

export function refuseTableLog(path: string): void {
  const table = tableOf(path);
  if (!table) return;
  throw new UnreadableFile(
    `${table.folder || 'The whole folder'} is ${table.format} table, whose files may hold deleted rows, so none of them is read. Export its rows as plain Parquet or CSV, into a folder of their own.`,
  );
}
