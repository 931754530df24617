import { createRequire } from 'node:module';
import type * as DuckDb from '@duckdb/node-api';

export const API = '@duckdb/node-api';
/** The module of the API that turns DuckDB's strings into Node's. */
export const API_STRINGS = `${API}/lib/vectors/dataAccessors.js`;

/** Loaded on first use, and by `require`: `import` takes twice as long over its 200 modules. */
export function duckdb(): typeof DuckDb {
  const load = createRequire(import.meta.url);
  // Its own decoder drops a byte-order mark from the start of a value, which would falsify bounds and partitions.
  load(API_STRINGS).textDecoder = new TextDecoder('utf-8', { ignoreBOM: true });
  return load(API);
}
