import type { S3Client } from '@aws-sdk/client-s3';
import type { Config } from '../config/schema.ts';
import { UsageError } from '../errors.ts';
import { bronzeFolder } from '../state/lake.ts';
import type { ObjectStore } from '../storage/object-store.ts';
import { s3Store } from '../storage/s3-store.ts';

/** A folder in someone else's bucket that stands for a dataset's bronze folder. */
export interface ExistingBronze {
  readonly dataset: string;
  readonly bucket: string;
  /** Empty for the whole bucket, else it ends in a slash. */
  readonly prefix: string;
  readonly kmsKeyArn?: string;
}

export function existingBronzeOf(config: Config): ExistingBronze[] {
  return Object.entries(config.aws?.existingBronze ?? {}).map(([dataset, { prefix = '', ...rest }]) => ({
    ...rest,
    dataset,
    prefix: prefix === '' || prefix.endsWith('/') ? prefix : `${prefix}/`,
  }));
}

/** The store, with those datasets' bronze folders read from their own buckets, and closed to writing. */
export function withExistingBronze(
  own: ObjectStore,
  locations: readonly ExistingBronze[],
  s3: S3Client,
  downloads: string,
): ObjectStore {
  const mounts = locations.map((location) => ({
    ...location,
    root: `${bronzeFolder(location.dataset)}/`,
    store: s3Store({ s3, downloads, bucketOf: () => location.bucket }),
  }));
  type Mount = (typeof mounts)[number];
  const mountOf = (key: string): Mount | undefined => mounts.find(({ root }) => `${key}/`.startsWith(root));
  const theirKey = ({ root, prefix }: Mount, key: string): string =>
    key.length < root.length ? prefix.slice(0, -1) : prefix + key.slice(root.length);

  function reading<T>(key: string, read: (store: ObjectStore, key: string) => T): T {
    const mount = mountOf(key);
    return mount ? read(mount.store, theirKey(mount, key)) : read(own, key);
  }

  function writable(key: string): string {
    const mount = mountOf(key);
    if (!mount) return key;
    throw new UsageError(
      `The bronze of ${mount.dataset} is s3://${mount.bucket}/${mount.prefix}, which Pitwall only reads. ` +
        'Put the files there with your own tools.',
    );
  }

  return {
    uri: (key) => reading(key, (store, at) => store.uri(at)),
    read: (key) => reading(key, (store, at) => store.read(at)),
    readRange: (object, start, into) =>
      reading(object.key, (store, key) => store.readRange({ ...object, key }, start, into)),
    download: (key, path) => reading(key, (store, at) => store.download(at, path)),
    localPath: (key) => reading(key, (store, at) => store.localPath(at)),
    async discardDownloads() {
      for (const store of [own, ...mounts.map((mount) => mount.store)]) await store.discardDownloads?.();
    },
    async list(folder) {
      const mount = mountOf(folder);
      if (!mount) return own.list(folder);
      const objects = await mount.store.list(theirKey(mount, folder));
      return objects.map((object) => ({
        ...object,
        key: mount.root + object.key.slice(mount.prefix.length),
      }));
    },
    write: async (key, content) => own.write(writable(key), content),
    create: async (key, content) => own.create(writable(key), content),
    upload: async (path, key) => own.upload(path, writable(key)),
    remove: async (key) => own.remove(writable(key)),
  };
}
