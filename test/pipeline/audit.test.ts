import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { readHead } from '../../lib/state/head.ts';
import { readLedger } from '../../lib/state/ledger.ts';
import { writeDocument } from '../../lib/storage/documents.ts';
import { zipped } from '../bronze/workbook.ts';
import { writeFiles } from '../support/files.ts';
import { testLake } from '../support/lake.ts';
import { loadOwn } from '../support/own-dataset.ts';
import { OPENING, OPENING_TOTALS, salesCsv, salesModel, shop, totals, totalsModel } from '../support/shop.ts';

describe('a critical check that fails', () => {
  const lake = testLake(shop);
  const tableFiles = () =>
    ['silver', 'gold/shop_gold'].map((folder) =>
      readdirSync(join(lake.folder, folder), { recursive: true }).sort(),
    );
  let before: unknown;
  beforeAll(async () => {
    await lake.load(OPENING);
    before = tableFiles();
  });

  async function expectRefusal(attempt: Promise<{ runId: string; error?: string }>, ...words: string[]) {
    const { runId, error } = await attempt;
    rmSync(join(lake.bronze, 'bad'), { recursive: true, force: true });
    for (const each of words) expect(error).toContain(each);
    expect(tableFiles()).toEqual(before);
    return runId;
  }

  function attemptWith(...rows: string[]) {
    writeFiles(lake.bronze, { 'bad/sales.csv': salesCsv(...rows) });
    return lake.attempt();
  }

  const attemptAs = (sql: string) =>
    testLake({ ...shop, models: [{ ...salesModel, sql }, totalsModel] }, lake.folder).attempt();

  test('publishes nothing, names the check and its rows, and is recorded with FAIL events', async () => {
    const runId = await expectRefusal(
      attemptWith('1,tea,5000'),
      'shop_silver.sales: amount is below 1000',
      'day_id=1, item=tea, amount=5000',
    );
    const ofRun = (select: string, where = 'true') =>
      lake.query(`${select} WHERE run_id = '${runId}' AND ${where} ORDER BY ALL`);
    expect(await ofRun('SELECT status FROM pitwall_ops.runs')).toEqual([{ status: 'failed' }]);
    expect(
      await ofRun('SELECT check_name, level, failed_rows FROM pitwall_ops.quality_results', 'NOT passed'),
    ).toEqual([{ check_name: 'amount is below 1000', level: 'critical', failed_rows: 1 }]);
    expect(
      await ofRun('SELECT job_name, event_type FROM pitwall_ops.lineage_events', "event_type <> 'START'"),
    ).toEqual(['shop', 'shop.sales', 'shop.totals'].map((job_name) => ({ job_name, event_type: 'FAIL' })));
    expect(await totals(lake)).toEqual(OPENING_TOTALS);
  });

  test('is a key given twice', () =>
    expectRefusal(attemptAs(`${salesModel.sql} UNION ALL ${salesModel.sql}`), 'key is unique'));

  test('is a NULL in a key', () =>
    expectRefusal(
      attemptAs("SELECT year, day_id, nullif(item, 'tea') AS item, amount FROM staged_sales"),
      'key is not NULL',
      'item=NULL',
    ));

  test('is a table that loses over a fifth of its rows', () =>
    expectRefusal(attemptAs(`${salesModel.sql} WHERE amount > 2`), 'from 6 to 4', '--force'));

  test('is a batch of which over a fifth is invalid', () =>
    expectRefusal(
      attemptWith('1,oat,-1'),
      '1 of 4 rows (batch 2001) are invalid',
      'bad/sales.csv, row 1: negative amount',
    ));

  test('is a row that nothing accounts for', async () => {
    const head = await readHead(lake.lake.store, 'shop');
    const ledger = await readLedger(lake.lake.store, head);
    const tallies = ledger.tallies.filter(({ batch }) => batch !== '2002');
    await writeDocument(lake.lake.store, head.ledger, { ...ledger, tallies });
    await expectRefusal(attemptWith('1,oat,1'), 'every row is accounted for', '7 rows read, 4 found');
  });
});

test('invalid rows, unparsable values, warnings and new fields are recorded, and the rest is published', async () => {
  const lake = testLake(shop);
  await lake.load(OPENING);
  const rows = [
    '1,oat,13,red',
    '1,rye,many,red',
    '1,fig,-2,red',
    ...[1, 2, 3].map((day) => `${day + 10},tea,1,red`),
  ];
  const summary = await lake.load({ 'odd/sales.csv': ['day_id,item,amount,colour', ...rows, ''].join('\n') });

  expect(summary.failedChecks.map(({ name, level, samples }) => [name, level, samples[0]]).sort()).toEqual([
    ['amount is not 13', 'warning', 'day_id=1, item=oat, amount=13'],
    ['bronze has no new fields', 'warning', 'sales.colour (not read)'],
    ['rows are valid', 'quarantine', 'odd/sales.csv, row 3: negative amount'],
    ['values can be parsed', 'warning', 'odd/sales.csv, row 2: amount "many"'],
  ]);
  expect(summary.sources[0]).toEqual({
    source: 'sales',
    read: 12,
    kept: 8,
    superseded: 0,
    deleted: 0,
    outOfScope: 0,
    quarantined: 4,
  });
  expect(summary.tables[0].qualityScore).toBe(80);
  const [{ raw }] = await lake.query(
    "SELECT raw FROM pitwall_ops.quarantine WHERE reason = 'negative amount'",
  );
  expect(JSON.parse(raw)).toMatchObject({ item: 'fig', amount: '-2' });
  expect(await totals(lake)).toEqual({ ...OPENING_TOTALS, oat: 13, rye: null });
});

test('a key of path and row number holds, unless two tables have one path', async () => {
  const lake = testLake(
    await loadOwn({
      sources: { t: { columns: { amt: 'int' } } },
      tables: {
        out: { key: ['file', 'line'], sql: 'SELECT _path AS file, _row AS line, amt FROM staged_t' },
      },
    }),
  );
  const { tables } = await lake.load({ 't/a.csv': 'amt\n1\n1\n', 't/b.csv': 'amt\n1\n' });
  expect(tables[0].rows).toBe(3);
  const zip = Buffer.from(zipped({ 'x.csv': 'amt\n2\n', 'y.csv': 'amt\n3\n' }));
  const twins = Buffer.from(zip.toString('latin1').replaceAll('y.csv', 'x.csv'), 'latin1');
  await expect(lake.load({ 't/c.zip': twins })).rejects.toThrow(
    /key is unique\n +file=t\/c.zip\/x.csv, line=1/,
  );
});
