import { statSync } from 'node:fs';
import { withSession } from '../../lib/engines/duckdb/session.ts';
import type { ObjectStore } from '../../lib/storage/object-store.ts';

/** Stores a Parquet file as another engine would, with these field ids or none. Returns its size. */
export function storeParquet(store: ObjectStore, key: string, select: string, fieldIds?: object) {
  return withSession(async (session) => {
    const path = session.scratchPath();
    const ids = fieldIds ? `, FIELD_IDS ${JSON.stringify(fieldIds)}` : '';
    await session.run(`COPY (${select}) TO '${path}' (FORMAT parquet${ids})`);
    await store.upload(path, key);
    return statSync(path).size;
  });
}
