import { statSync } from 'node:fs';
import { sum } from '../lib/collections.ts';
import type { Catalog } from '../lib/iceberg/table.ts';
import { runLocally } from '../lib/pipeline/local-runner.ts';
import { folderLake } from '../lib/state/lake.ts';
import type { ObjectStore } from '../lib/storage/object-store.ts';
import type { Input } from './inputs/input.ts';

const KEYS_A_PAGE = 1000;

type Counts = Record<'GET' | 'PUT' | 'DELETE' | 'LIST' | 'Glue', number>;

export interface Requests extends Readonly<Counts> {
  /** The size of the objects of which it read any part, each once. */
  readonly fetchedBytes: number;
}

/**
 * Runs Pitwall in this process, and counts the requests that the S3 store and the Glue catalog would
 * make for its calls. Downloads are forgotten whenever the run reports a new activity, as a Lambda's are.
 */
export async function countRequests(input: Input): Promise<Requests> {
  const lake = folderLake(input.lake);
  const requests: Counts = { GET: 0, PUT: 0, DELETE: 0, LIST: 0, Glue: 0 };
  const downloaded = new Set<string>();
  const fetched = new Map<string, number>();

  function get(path: string): void {
    requests.GET++;
    // The size is taken now, since the run may go on to remove the object.
    if (!fetched.has(path)) fetched.set(path, statSync(path, { throwIfNoEntry: false })?.size ?? 0);
  }

  function download(path: string): void {
    if (!downloaded.has(path)) get(path);
    downloaded.add(path);
  }

  const counting =
    <Args extends unknown[], Result>(kind: keyof Counts, call: (...args: Args) => Result) =>
    (...args: Args): Result => {
      requests[kind]++;
      return call(...args);
    };

  const store: ObjectStore = {
    uri: lake.store.uri,
    read(key) {
      get(lake.store.uri(key));
      return lake.store.read(key);
    },
    readRange(object, start, into) {
      get(lake.store.uri(object.key));
      return lake.store.readRange(object, start, into);
    },
    download(key, path) {
      get(lake.store.uri(key));
      return lake.store.download(key, path);
    },
    write: counting('PUT', lake.store.write),
    create: counting('PUT', lake.store.create),
    upload: counting('PUT', lake.store.upload),
    remove: counting('DELETE', lake.store.remove),
    localPath(key) {
      download(lake.store.uri(key));
      return lake.store.localPath(key);
    },
    async list(folder) {
      const objects = await lake.store.list(folder);
      requests.LIST += Math.ceil(objects.length / KEYS_A_PAGE) || 1;
      return objects;
    },
  };

  const catalog: Catalog = {
    ...lake.catalog,
    async load(id) {
      const table = await lake.catalog.load(id);
      requests.Glue++;
      if (table) download(table.metadataLocation);
      return table;
    },
    swap(id, base, metadata) {
      // GetTable, the new metadata file, UpdateTable.
      requests.Glue += 2;
      requests.PUT++;
      return lake.catalog.swap(id, base, metadata);
    },
  };

  const [summary] = await runLocally({ store, catalog }, await input.dataset(), {
    onProgress: () => downloaded.clear(),
  });
  if (summary?.status !== 'succeeded') throw new Error(`The counted run failed. ${summary?.error}`);
  return { ...requests, fetchedBytes: sum([...fetched.values()], (bytes) => bytes) };
}
