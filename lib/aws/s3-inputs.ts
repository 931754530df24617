import { mkdirSync, renameSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { S3Client } from '@aws-sdk/client-s3';
import { allOf } from '../collections.ts';
import { UsageError } from '../errors.ts';
import { CLIENT_OPTIONS } from '../storage/aws-requests.ts';
import type { InputFile } from '../storage/input-file.ts';
import { s3Store } from '../storage/s3-store.ts';

/** The objects below `s3://bucket/prefix`, named as those of a local folder would be. Each is fetched into `downloads` when asked for. */
export async function s3Files(uri: string, downloads: string): Promise<InputFile[]> {
  const [, bucket, prefix = ''] = /^s3:\/\/([^/]+)\/?(.*?)\/*$/.exec(uri) ?? [];
  if (!bucket) throw new UsageError(`${uri} names no bucket. Give s3://BUCKET/PREFIX.`);
  const store = s3Store({ s3: new S3Client(CLIENT_OPTIONS), bucketOf: () => bucket, downloads });
  const parent = prefix.slice(0, prefix.lastIndexOf('/') + 1);
  const below = await store.list(prefix);
  const objects =
    below.length > 0 ? below : (await store.list(parent.slice(0, -1))).filter(({ key }) => key === prefix);
  if (objects.length === 0) throw new UsageError(`There is nothing at ${uri}. Check the address.`);
  return objects.map(({ key, size }) => {
    if (key.split(/[\\/]/).includes('..'))
      throw new UsageError(`The key ${key} has a folder named "..". Rename it.`);
    return {
      path: posix.normalize(`./${key.slice(parent.length)}`),
      size,
      localPath: () => store.localPath(key),
    };
  });
}

/** Copies what is at the address into a new folder, and gives the local paths that stand for it. */
export async function download(uri: string, folder: string): Promise<string[]> {
  const files = await s3Files(uri, join(folder, 'partial'));
  await allOf(
    files.map(async ({ path, localPath }) => {
      const [fetched, target] = [await localPath(), join(folder, 'whole', path)];
      mkdirSync(dirname(target), { recursive: true });
      renameSync(fetched, target);
    }),
  );
  return [...new Set(files.map(({ path }) => join(folder, 'whole', path.split('/')[0] ?? '')))];
}
