import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { lazily, memoised } from '../../collections.ts';
import { PitwallError } from '../../errors.ts';
import type { ObjectStore } from '../../storage/object-store.ts';
import type { Properties } from './rest.ts';

/** Files by their whole addresses. It has no way to write. */
export interface OutsideFiles {
  read(uri: string): Promise<Buffer>;
  localPath(uri: string): Promise<string>;
  /** The names within a folder. */
  list(uri: string): Promise<string[]>;
}

const inS3 = (uri: string): string[] | undefined => /^s3[an]?:\/\/([^/]+)\/(.*)$/s.exec(uri)?.slice(1);

function pathOf(uri: string): string {
  const scheme = /^(\w{2,}):\//.exec(uri)?.[1] ?? 'file';
  if (scheme === 'file') return uri.replace(/^file:\/+/, '/');
  throw new PitwallError(`${uri} is in ${scheme}://, and Pitwall reads only S3 and local folders`);
}

const absent = (uri: string): PitwallError => new PitwallError(`${uri} is not there`);

/** `storage` holds Iceberg's `s3.*` properties, such as the credentials that a catalog lends. */
export function outsideFiles(downloads: string, storage: Properties = {}): OutsideFiles {
  const stores = lazily(async () => {
    const [{ S3Client }, { s3Store }, { CLIENT_OPTIONS }] = await Promise.all([
      import('@aws-sdk/client-s3'),
      import('../../storage/s3-store.ts'),
      import('../../storage/aws-requests.ts'),
    ]);
    const {
      's3.access-key-id': accessKeyId,
      's3.secret-access-key': secretAccessKey,
      's3.session-token': sessionToken,
    } = storage;
    const s3 = new S3Client({
      ...CLIENT_OPTIONS,
      followRegionRedirects: true,
      region: storage['client.region'] ?? storage['s3.region'],
      endpoint: storage['s3.endpoint'],
      forcePathStyle: storage['s3.path-style-access'] === 'true',
      credentials:
        accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey, sessionToken } : undefined,
    });
    return memoised((bucket: string) => s3Store({ s3, downloads, bucketOf: () => bucket }));
  });

  async function at<T>(
    uri: string,
    remote: (store: ObjectStore, key: string) => Promise<T | undefined>,
    local: (path: string) => T,
  ): Promise<T> {
    const [bucket, key = ''] = inS3(uri) ?? [];
    const found = bucket
      ? await remote((await stores())(bucket), key)
      : existsSync(pathOf(uri))
        ? local(pathOf(uri))
        : undefined;
    if (found === undefined) throw absent(uri);
    return found;
  }
  return {
    read: (uri) =>
      at(
        uri,
        (store, key) => store.read(key),
        (path): Buffer => readFileSync(path),
      ),
    localPath: (uri) =>
      at(
        uri,
        (store, key) => store.localPath(key),
        (path) => path,
      ),
    list: (uri) =>
      at(
        uri,
        async (store, key) => (await store.list(key)).map((object) => object.key.slice(key.length + 1)),
        (path) => readdirSync(path),
      ),
  };
}
