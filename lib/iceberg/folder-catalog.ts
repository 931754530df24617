import type { ObjectStore } from '../storage/object-store.ts';
import { parseMetadata, serialiseMetadata } from './metadata.ts';
import type { Catalog, TableId } from './table.ts';
import { WAREHOUSES } from './table.ts';

const metadataKey = (id: TableId, version: number): string =>
  `${id.folder}/metadata/v${version}.metadata.json`;
const hintKey = (id: TableId): string => `${id.folder}/metadata/version-hint.text`;
const VERSION_FILE =
  /^(?<folder>[^/]+\/[^/]+\/[^/]+)\/metadata\/v(?<version>\d+)(\.gz)?\.metadata\.json(\.gz)?$/;

/**
 * The layout of Spark's Hadoop catalog. Whoever creates the next `vN.metadata.json` has committed;
 * the hint only says where to start looking, and lags after a crash or a race.
 */
export function folderCatalog(store: ObjectStore): Catalog {
  async function latestFrom(
    id: TableId,
    first: number,
  ): Promise<{ version: number; json: Buffer } | undefined> {
    const json = await store.read(metadataKey(id, first));
    return json && ((await latestFrom(id, first + 1)) ?? { version: first, json });
  }

  async function listedVersion(id: TableId): Promise<number> {
    const objects = await store.list(`${id.folder}/metadata`);
    return objects.reduce(
      (last, { key }) => Math.max(last, Number(/\/v(\d+)\.metadata\.json$/.exec(key)?.[1] ?? 0)),
      0,
    );
  }

  return {
    async load(id) {
      const hinted = Number((await store.read(hintKey(id)))?.toString()) || 0;
      const latest = (await latestFrom(id, hinted)) ?? (await latestFrom(id, await listedVersion(id)));
      if (!latest) return undefined;
      const metadataLocation = store.uri(metadataKey(id, latest.version));
      const metadata = parseMetadata(metadataLocation, latest.json.toString());
      return {
        name: id.name,
        folder: id.folder,
        metadata,
        metadataLocation,
        version: String(latest.version),
      };
    },

    async swap(id, base, metadata) {
      const version = Number(base?.version ?? 0);
      // Old versions are removed, so after a long pause the next number may be free again.
      const isStale = base ? !(await store.read(metadataKey(id, version))) : (await listedVersion(id)) > 0;
      if (isStale || !(await store.create(metadataKey(id, version + 1), serialiseMetadata(metadata))))
        return false;
      // Hadoop's checksum of the old hint would make Spark distrust the new one.
      await store.remove(`${id.folder}/metadata/.version-hint.text.crc`);
      await store.write(hintKey(id), String(version + 1));
      return true;
    },

    async list() {
      const objects = (await Promise.all(WAREHOUSES.map((folder) => store.list(folder)))).flat();
      const folders = new Set(objects.flatMap(({ key }) => VERSION_FILE.exec(key)?.groups?.folder ?? []));
      return [...folders].map((folder) => ({ name: folder.split('/').slice(1).join('.'), folder }));
    },

    async drop(id) {
      const versionOf = (key: string): number => Number(VERSION_FILE.exec(key)?.groups?.version);
      const keys = (await store.list(`${id.folder}/metadata`)).map(({ key }) => key).filter(versionOf);
      // The oldest first, so that the table stays as it is until the last one goes.
      for (const key of keys.sort((a, b) => versionOf(a) - versionOf(b))) await store.remove(key);
    },
  };
}
