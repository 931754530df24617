import type { Catalog } from '../lib/iceberg/table.ts';
import { runLocally } from '../lib/pipeline/local-runner.ts';
import { folderLake } from '../lib/state/lake.ts';
import type { ObjectStore } from '../lib/storage/object-store.ts';
import type { Input } from './inputs/input.ts';

const KEYS_A_PAGE = 1000;

export type Requests = Record<'GET' | 'PUT' | 'DELETE' | 'LIST' | 'Glue', number>;

/**
 * Runs Pitwall in this process, and counts the requests that the S3 store and the Glue catalog would
 * make for its calls. Downloads are forgotten whenever the run reports a new activity, as a Lambda's are.
 */
export async function countRequests(input: Input): Promise<Requests> {
  const lake = folderLake(input.lake);
  const requests: Requests = { GET: 0, PUT: 0, DELETE: 0, LIST: 0, Glue: 0 };
  const downloaded = new Set<string>();

  function download(key: string): void {
    if (!downloaded.has(key)) requests.GET++;
    downloaded.add(key);
  }

  const counting =
    <Args extends unknown[], Result>(kind: keyof Requests, call: (...args: Args) => Result) =>
    (...args: Args): Result => {
      requests[kind]++;
      return call(...args);
    };

  const store: ObjectStore = {
    uri: lake.store.uri,
    read: counting('GET', lake.store.read),
    readRange: counting('GET', lake.store.readRange),
    download: counting('GET', lake.store.download),
    write: counting('PUT', lake.store.write),
    create: counting('PUT', lake.store.create),
    upload: counting('PUT', lake.store.upload),
    remove: counting('DELETE', lake.store.remove),
    localPath(key) {
      download(key);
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

  const [summary] = await runLocally({ store, catalog }, input.dataset, {
    onProgress: () => downloaded.clear(),
  });
  if (summary?.status !== 'succeeded') throw new Error(`The counted run failed. ${summary?.error}`);
  return requests;
}
