import { beforeAll, expect, test } from 'vitest';
import { string } from '../../lib/define/model.ts';
import { currentSpec } from '../../lib/iceberg/metadata.ts';
import { runLocally } from '../../lib/pipeline/local-runner.ts';
import { publishedTables } from '../../lib/state/published.ts';
import { FAULTS, faultsFrom } from '../support/faults.ts';
import { testLake } from '../support/lake.ts';
import { daysCsv, salesCsv, salesModel, shop, totalsModel } from '../support/shop.ts';

// Two tables at once: the batched one changes a type and gains a partition, and the other swaps a column.

const old = testLake(shop);
const sales = {
  ...salesModel,
  partitionBy: ['year', 'item'],
  columns: { ...salesModel.columns, amount: { type: 'decimal(9,1)', doc: 'How much.' } },
  sql: 'SELECT year, day_id, item, amount + 0.5 AS amount FROM staged_sales',
} as const;
const totals = {
  ...totalsModel,
  columns: { item: totalsModel.columns.item, label: string('The total, as text.') },
  sql: "SELECT item, sum(amount) || ' kg' AS label FROM yearly GROUP BY item",
};
const lake = testLake({ ...shop, models: [sales, totals] }, old.folder);
const rebuild = ['shop_silver.sales', 'shop_gold.totals'];

const BEFORE = { item: 'tea', total: 11, amounts: '1 10' };
const AFTER = { item: 'tea', label: '12.0 kg', amounts: '1.5 10.5' };

async function seen([silver, gold] = ['', '']) {
  const amounts = `SELECT string_agg(amount, ' ' ORDER BY year) FROM shop_silver.sales ${silver}`;
  return (await lake.query(`SELECT *, (${amounts}) AS amounts FROM shop_gold.totals ${gold}`))[0];
}

let failingAt: ReturnType<typeof faultsFrom>;
let oldVersions: string[];

beforeAll(async () => {
  const { tables } = await old.load({
    'days.csv': daysCsv('1,2001', '2,2002'),
    'sales.csv': salesCsv('1,tea,1', '2,tea,10'),
  });
  oldVersions = tables.map(({ snapshotId }) => `FOR VERSION AS OF ${snapshotId}`);
  failingAt = faultsFrom(lake);
});

test.each(Object.entries(FAULTS))(
  'at every write of a rebuild, if %s, queries see all of it or none, and the next run mends all',
  async (_, fault) => {
    const outcomes = new Set();
    let nth = 1;
    for (; await failingAt(nth, fault, (faulty) => runLocally(faulty, lake.dataset, { rebuild })); nth++) {
      const halfway = await seen();
      expect([BEFORE, AFTER], `write ${nth}`).toContainEqual(halfway);
      outcomes.add(halfway.amounts);

      if (halfway.amounts === BEFORE.amounts) await lake.run({ rebuild });
      else await lake.run();
      expect([await seen(), await seen(oldVersions)], `write ${nth}`).toEqual([AFTER, BEFORE]);
      const [{ table }] = await publishedTables(lake.lake, lake.dataset);
      expect(currentSpec(table.metadata).fields.map(({ name }) => name)).toEqual(['year', 'item']);
    }
    expect(nth).toBeGreaterThan(30);
    expect(outcomes.size).toBe(2);
  },
);
