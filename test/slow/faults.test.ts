import { beforeAll, expect, test } from 'vitest';
import { ancestry } from '../../lib/iceberg/metadata.ts';
import { runLocally } from '../../lib/pipeline/local-runner.ts';
import { publishedTables } from '../../lib/state/published.ts';
import { FAULTS, faultsFrom } from '../support/faults.ts';
import { writeFiles } from '../support/files.ts';
import { testLake } from '../support/lake.ts';
import { OPENING, OPENING_TOTALS, salesCsv, shop } from '../support/shop.ts';

const lake = testLake(shop);
let failingAt: ReturnType<typeof faultsFrom>;
const AFTER = { ...OPENING_TOTALS, tea: 15, oat: 7 };

const BOTH_TABLES = `
  SELECT (SELECT map(list(item), list(total)) FROM shop_gold.totals) AS gold,
    (SELECT map(list(item), list(total)) FROM (SELECT item, sum(amount) AS total FROM shop_silver.sales GROUP BY 1)) AS silver`;

/** The totals that a query sees, which both tables must agree on. */
async function seen() {
  const [{ gold, silver }] = await lake.query(BOTH_TABLES);
  const [fromGold, fromSilver] = [gold, silver].map((pairs) =>
    Object.fromEntries(pairs.map(({ key, value }) => [key, value])),
  );
  expect(fromSilver).toEqual(fromGold);
  return fromGold;
}

beforeAll(async () => {
  await lake.load(OPENING);
  writeFiles(lake.bronze, { '2020-01-02/sales.csv': salesCsv('1,tea,5', '2,oat,7', '9,tea,1') });
  failingAt = faultsFrom(lake);
});

test.each(Object.entries(FAULTS))(
  'at every write of a run, if %s, tables stay whole and the next run mends all',
  async (_, fault) => {
    const outcomes = new Set();
    let nth = 1;
    for (; await failingAt(nth, fault, (faulty) => runLocally(faulty, lake.dataset)); nth++) {
      const halfway = await seen();
      expect([OPENING_TOTALS, AFTER], `write ${nth}`).toContainEqual(halfway);
      outcomes.add(halfway.tea);

      const summary = await lake.run();
      expect(await seen(), `write ${nth}`).toEqual(AFTER);
      expect(summary.sources[0]).toMatchObject({ read: 9, kept: 7, superseded: 1, quarantined: 1 });
      const tables = await publishedTables(lake.lake, lake.dataset);
      expect(tables.map(({ table }) => ancestry(table.metadata).length)).toEqual([2, 2]);
    }
    expect(nth).toBeGreaterThan(40);
    expect(outcomes.size).toBe(2);
  },
);
