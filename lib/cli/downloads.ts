import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { allOf } from '../collections.ts';

export const isS3 = (path: string): boolean => path.startsWith('s3://');

/** Gives the work a folder for what it fetches, and removes that afterwards. */
export async function withDownloads<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'pitwall-downloads-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Gives the work the paths, with local copies in the place of those on S3. */
export function withLocalCopies<T>(
  paths: readonly string[],
  work: (paths: readonly string[]) => Promise<T>,
): Promise<T> {
  if (!paths.some(isS3)) return work(paths);
  return withDownloads(async (folder) => {
    const { download } = await import('../aws/s3-inputs.ts');
    const copies = paths.map((path, index) =>
      isS3(path) ? download(path, join(folder, String(index))) : Promise.resolve([path]),
    );
    return work((await allOf(copies)).flat());
  });
}
