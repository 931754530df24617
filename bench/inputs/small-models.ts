import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { DatasetDefinition } from '../../lib/index.ts';

// A project of 200 small models. Each of 20 stores has a source, its silver table, and nine gold tables.

const ROWS = 1000;

export const STORES = Array.from({ length: 20 }, (_, at) => `store_${at + 1}`);

export const SALE_COLUMNS = { id: 'long', version: 'int', item: 'int', day: 'int', cents: 'long' } as const;

/** By the ending of each one's name. */
const goldOf = (store: string): Record<string, string> => ({
  large: `SELECT id, item, cents FROM ${store} WHERE cents >= 500`,
  taxed: `SELECT id, cents + cents // 5 AS gross FROM ${store}`,
  items: `SELECT item, count(*) AS sales, max(cents) AS highest FROM ${store} GROUP BY item`,
  days: `SELECT day, sum(cents)::BIGINT AS cents FROM ${store} GROUP BY day`,
  range: `SELECT DISTINCT item, day FROM ${store}`,
  ranks: `SELECT id, item, rank() OVER (PARTITION BY item ORDER BY cents) AS place FROM ${store}`,
  gaps: `SELECT id, highest - cents AS gap FROM ${store} JOIN ${store}_items USING (item)`,
  weeks: `SELECT day // 7 AS week, sum(cents)::BIGINT AS cents FROM ${store}_days GROUP BY 1`,
  total: `SELECT count(*) AS sales, sum(cents)::BIGINT AS cents FROM ${store}`,
});

const sourcesOf = (stores: readonly string[]): DatasetDefinition['sources'] =>
  Object.fromEntries(
    stores.map((store) => [
      store,
      { files: `**/${store}.csv`, columns: SALE_COLUMNS, key: ['id'], orderBy: ['version'] },
    ]),
  );

export const ONE_MODEL: DatasetDefinition = {
  name: 'store',
  sources: sourcesOf(['store_1']),
  tables: { store_1: { layer: 'silver', key: ['id'], sql: 'SELECT * FROM staged_store_1' } },
};

export const SMALL_MODELS: DatasetDefinition = {
  name: 'stores',
  sources: sourcesOf(STORES),
  tables: Object.fromEntries(
    STORES.flatMap((store) => [
      [store, { layer: 'silver', key: ['id'], sql: `SELECT * FROM staged_${store}` }],
      ...Object.entries(goldOf(store)).map(([ending, sql]) => [`${store}_${ending}`, { sql }]),
    ]),
  ),
};

function writeSales(folder: string, store: string, ids: readonly number[], version: number): void {
  const lines = ids.map((id) => [id, version, id % 37, id % 90, ((id * 7919) % 1000) + version]);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, `${store}.csv`), `${[Object.keys(SALE_COLUMNS), ...lines].join('\n')}\n`);
}

export function writeStores(folder: string): void {
  const ids = Array.from({ length: ROWS }, (_, id) => id);
  for (const store of STORES) writeSales(folder, store, ids, 0);
}

/** Changes the amount of one sale of the first store, which ten models read. */
export const writeChangedSale = (folder: string, nth: number): void =>
  writeSales(folder, 'store_1', [nth % ROWS], nth);
