import { randomUUID } from 'node:crypto';
import type { ObjectStore } from '../storage/object-store.ts';
import type { Catalog, Table, TableId } from './table.ts';

/** A catalog that has each table as `base` first gave it, and keeps its own commits in memory. */
export function overlayCatalog(base: Catalog, store: ObjectStore): Catalog {
  const tables = new Map<string, Promise<Table | undefined>>();

  function load(id: TableId): Promise<Table | undefined> {
    const table = tables.get(id.name) ?? base.load(id);
    tables.set(id.name, table);
    return table;
  }

  return {
    load,
    drop: async (id) => void tables.set(id.name, Promise.resolve(undefined)),

    async list() {
      const ids = [...(await base.list()), ...(await Promise.all(tables.values()))];
      const loaded = new Set(await Promise.all(ids.map((id) => id && load(id))));
      return [...loaded].filter((table) => table !== undefined);
    },

    async swap(id, expected, metadata) {
      const current = load(id);
      if ((await current)?.version !== expected?.version || current !== load(id)) return false;
      const version = randomUUID();
      const metadataLocation = store.uri(`${id.folder}/metadata/${version}.metadata.json`);
      tables.set(
        id.name,
        Promise.resolve({ name: id.name, folder: id.folder, metadata, metadataLocation, version }),
      );
      return true;
    },
  };
}
