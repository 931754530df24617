import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import type * as DuckDb from '@duckdb/node-api';

export const API = '@duckdb/node-api';
/** The API, and its module that turns DuckDB's strings into Node's. */
export const API_MODULES = [API, `${API}/lib/vectors/dataAccessors.js`];
/** A build leaves both in this file beside its own, since one file loads several times faster than the API's 180. */
export const BUNDLED_API = 'duckdb-api.cjs';

let loaded: typeof DuckDb | undefined;

/** Loaded on first use. */
export function duckdb(): typeof DuckDb {
  loaded ??= load();
  return loaded;
}

function load(): typeof DuckDb {
  const require = createRequire(import.meta.url);
  const isBundled = existsSync(new URL(BUNDLED_API, import.meta.url));
  const [api, strings] = isBundled ? require(`./${BUNDLED_API}`) : API_MODULES.map((name) => require(name));
  // Its own decoder drops a byte-order mark from the start of a value, which would falsify bounds and partitions.
  strings.textDecoder = new TextDecoder('utf-8', { ignoreBOM: true });
  return api;
}
