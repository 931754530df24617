import { beforeAll, expect, test } from 'vitest';
import { string, tableDefinition } from '../../../lib/define/model.ts';
import { commitMetadata, metadataFor } from '../../../lib/iceberg/commit.ts';
import { currentSnapshot } from '../../../lib/iceberg/metadata.ts';
import { scan } from '../../../lib/iceberg/scan.ts';
import type { Table } from '../../../lib/iceberg/table.ts';
import { OPENING, salesCsv, salesModel, shop, totalsModel } from '../../support/shop.ts';
import { type Cloud, type CloudLake, cloudLake } from './cloud.ts';

const ATHENA = { engine: 'athena' } as const;
const SALES = tableDefinition(salesModel);

/** One lake that DuckDB began, through a series of runs on Athena. */
export function guaranteeTests(cloud: () => Cloud, stage = 'shop') {
  let aws: CloudLake;
  const rows = async (sql: string) => (await aws.askDuckDb(sql)).rows;
  const totals = () => rows('SELECT item, total FROM shop_gold.totals ORDER BY item');
  const sales = async () => (await aws.lake.catalog.load(SALES)) as Table;
  const stored = async () =>
    (
      await Promise.all(
        [SALES, tableDefinition(totalsModel)].map(({ folder }) => aws.lake.store.list(folder)),
      )
    ).flat();

  async function filesOf(year: number) {
    const table = await sales();
    return scan(aws.lake.store, table, currentSnapshot(table.metadata), { year: [year] });
  }

  beforeAll(async () => {
    aws = await cloudLake(cloud(), [shop], stage);
    await aws.run(shop, { engine: 'duckdb' }, OPENING);
  });

  test('going over to Athena and recomputing everything changes no table', async () => {
    const before = await stored();
    expect(await aws.run(shop, { ...ATHENA, fullRefresh: true })).toMatchObject({
      status: 'succeeded',
      tables: [
        { rowsComputed: 6, changed: false },
        { rowsComputed: 3, changed: false },
      ],
    });
    expect(await stored()).toEqual(before);
  });

  test("an increment is one snapshot of one partition, and keeps audit timestamps and another engine's column", async () => {
    const widened = { ...SALES, columns: { note: string(''), ...SALES.columns } };
    await commitMetadata(aws.lake, SALES, async (base) => metadataFor(aws.lake, widened, base));
    await aws.onAthena(`UPDATE shop_silver_${stage}.sales SET note = 'kept ' || item WHERE year = 2002`);
    const [[opened]] = await rows('SELECT max(created) FROM shop_silver.sales');
    const [before, untouched] = [await sales(), await filesOf(2001)];
    const seen = new Set<string>();
    aws.beforeEachStatement(async () => seen.add((await sales()).metadataLocation));

    const later = { '2020-01-02/sales.csv': salesCsv('2,tea,13', '2,oil,5') };
    const { startedAt: now, failedChecks } = await aws.run(shop, ATHENA, later);

    expect([...seen]).toEqual([before.metadataLocation]);
    const select =
      'SELECT item, amount, note, created, updated FROM shop_silver.sales WHERE year = 2002 ORDER BY item';
    expect(await rows(select)).toEqual([
      ['egg', 30, 'kept egg', opened, opened],
      ['jam', 20, 'kept jam', opened, opened],
      ['oil', 5, null, now, now],
      ['tea', 13, 'kept tea', opened, now],
    ]);
    expect(await aws.askAthena(select)).toEqual(await aws.askDuckDb(select));
    expect(await totals()).toEqual([
      ['egg', 33],
      ['jam', 22],
      ['oil', 5],
      ['tea', 14],
    ]);
    expect(failedChecks).toMatchObject([
      { name: 'amount is not 13', samples: ['day_id=2, item=tea, amount=13'] },
    ]);
    expect(await filesOf(2001)).toEqual(untouched);
    expect((await sales()).metadata.snapshots).toHaveLength(Number(before.metadata.snapshots?.length) + 1);
  });

  test('a failed audit publishes nothing, and leaves no file or staging table behind', async () => {
    const before = await stored();
    const { error } = await aws.run(shop, ATHENA, { '2020-01-03/sales.csv': salesCsv('1,tea,5000') });
    expect(error).toMatch(/amount is below 1000\n +day_id=1, item=tea, amount=5000/);
    expect([await stored(), await aws.staging()]).toEqual([before, []]);
  });

  test('a statement that Athena refuses fails the run with its model and reason, and is cleaned up after', async () => {
    const before = await stored();
    const sql =
      'SELECT item, sum(amount) AS total FROM yearly GROUP BY item QUALIFY true OR rank() OVER () > 0';
    const broken = { ...shop, models: [salesModel, { ...totalsModel, sql }] };
    const { error } = await aws.run(broken, ATHENA, { '2020-01-03/sales.csv': salesCsv('1,tea,7') });
    expect(error).toMatch(/^The model totals failed: Athena could not run the query: SYNTAX_ERROR/);
    expect([await stored(), await aws.staging()]).toEqual([before, []]);
  });

  test('a statement whose failure Athena calls retryable is tried again', async () => {
    const failed = new Set<string>();
    aws.beforeEachStatement((sql) => {
      if (failed.has(sql) || !sql.startsWith('INSERT')) return;
      failed.add(sql);
      throw Object.assign(new Error('INTERNAL_ERROR'), { retryable: true });
    });
    expect((await aws.run(shop, ATHENA)).error).toBeUndefined();
    expect(failed.size).toBe(5);
    expect(await totals()).toContainEqual(['tea', 20]);
  });
}
