import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { tableDefinition } from '../../lib/define/model.ts';
import { newMetadata } from '../../lib/iceberg/metadata.ts';
import { dropTable, undefinedTables } from '../../lib/operations/drop.ts';
import { FAULTS, faultsFrom } from '../support/faults.ts';
import { testLake } from '../support/lake.ts';
import {
  OPENING,
  OPENING_TOTALS,
  SILVER_TOTALS,
  salesCsv,
  salesModel,
  shop,
  totals,
  totalsModel,
} from '../support/shop.ts';

const lake = testLake(shop);
const withoutTotals = [{ ...shop, models: [salesModel] }];
const TOTALS = { name: 'shop_gold.totals', folder: 'gold/shop_gold/totals' };
const LATEST = { ...OPENING_TOTALS, oat: 7 };
let failingAt: ReturnType<typeof faultsFrom>;

beforeAll(async () => {
  await lake.load(OPENING);
  await lake.load({ '2020-01-02/sales.csv': salesCsv('2,oat,7') });
  const foreign = tableDefinition({ ...totalsModel, name: 'made_by_spark' });
  await lake.lake.catalog.swap(foreign, undefined, newMetadata(lake.lake.store.uri(foreign.folder), foreign));
  failingAt = faultsFrom(lake);
});

test.each(Object.entries(FAULTS))(
  'at every write of a drop, if %s, the table is whole or gone, and another drop leaves nothing',
  async (_, fault) => {
    const outcomes = new Set();
    let nth = 1;
    for (; await failingAt(nth, fault, (faulty) => dropTable(faulty, withoutTotals, TOTALS)); nth++) {
      const isThere = (await lake.lake.catalog.load(TOTALS)) !== undefined;
      if (isThere) expect(await totals(lake), `write ${nth}`).toEqual(LATEST);
      outcomes.add(isThere);

      for (const table of await undefinedTables(lake.lake, withoutTotals)) {
        expect(table).toEqual(TOTALS);
        await dropTable(lake.lake, withoutTotals, table);
      }
      expect(existsSync(join(lake.folder, TOTALS.folder)), `write ${nth}`).toBe(false);
      expect(await undefinedTables(lake.lake, withoutTotals)).toEqual([]);
      expect(await totals(lake, SILVER_TOTALS)).toEqual(LATEST);
    }
    expect(nth).toBeGreaterThan(10);
    expect(outcomes.size).toBe(2);
  },
);
