import { gzipSync } from 'node:zlib';
import type { ObjectStore } from '../storage/object-store.ts';
import { parseMetadata, serialiseMetadata } from './metadata-file.ts';
import { type Catalog, type TableId, WAREHOUSES } from './table.ts';

const PLAIN = '.metadata.json';
const GZIPPED = '.gz.metadata.json';
const EXTENSIONS = [PLAIN, GZIPPED, '.metadata.json.gz'];

interface MetadataFile {
  readonly version: number;
  readonly key: string;
  readonly content: Buffer;
}

const metadataKey = (id: TableId, version: number, extension: string): string =>
  `${id.folder}/metadata/v${version}${extension}`;
const hintKey = (id: TableId): string => `${id.folder}/metadata/version-hint.text`;
const VERSION_FILE =
  /^(?<folder>[^/]+\/[^/]+\/[^/]+)\/metadata\/v(?<version>\d+)(\.gz)?\.metadata\.json(\.gz)?$/;

/**
 * The layout of Spark's Hadoop catalog. Whoever creates the next `vN.metadata.json` has committed;
 * the hint only says where to start looking, and lags after a crash or a race.
 */
export function folderCatalog(store: ObjectStore): Catalog {
  async function find(id: TableId, version: number): Promise<MetadataFile | undefined> {
    for (const key of EXTENSIONS.map((extension) => metadataKey(id, version, extension))) {
      const content = await store.read(key);
      if (content) return { version, key, content };
    }
    return undefined;
  }

  async function latestFrom(id: TableId, first: number): Promise<MetadataFile | undefined> {
    const file = await find(id, first);
    return file && ((await latestFrom(id, first + 1)) ?? file);
  }

  async function listedVersion(id: TableId): Promise<number> {
    const objects = await store.list(`${id.folder}/metadata`);
    return objects.reduce(
      (last, { key }) =>
        Math.max(last, Number(/\/v(\d+)(\.gz)?\.metadata\.json(\.gz)?$/.exec(key)?.[1] ?? 0)),
      0,
    );
  }

  return {
    async load(id) {
      const hinted = Number((await store.read(hintKey(id)))?.toString()) || 0;
      const latest = (await latestFrom(id, hinted)) ?? (await latestFrom(id, await listedVersion(id)));
      if (!latest) return undefined;
      const metadataLocation = store.uri(latest.key);
      const metadata = parseMetadata(metadataLocation, latest.content);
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
      const isStale = base ? !(await find(id, version)) : (await listedVersion(id)) > 0;
      if (isStale || (await find(id, version + 1))) return false;
      // Two writers shut each other out only if they choose the same name, so the table's codec is ours too.
      const gzip = metadata.properties?.['write.metadata.compression-codec']?.toLowerCase() === 'gzip';
      const json = serialiseMetadata(metadata);
      const key = metadataKey(id, version + 1, gzip ? GZIPPED : PLAIN);
      if (!(await store.create(key, gzip ? gzipSync(json) : json))) return false;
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
