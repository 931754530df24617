import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { withSession } from '../../lib/engines/duckdb/session.ts';
import { currentSchema } from '../../lib/iceberg/metadata.ts';
import { binsFor, spreadOver } from '../../lib/report/read/histogram.ts';
import { BUDGET, profileTable } from '../../lib/report/read/profile.ts';
import { readContents } from '../../lib/report/report.ts';
import { publishedTables } from '../../lib/state/published.ts';
import { type TestLake, testLake } from '../support/lake.ts';
import { loadOwn } from '../support/own-dataset.ts';

// 1,200 rows in twelve partitions, whose figures can be worked out by hand.
const SQL = `
  SELECT n AS id, CAST(2001 + n // 100 AS INTEGER) AS year, make_date(2001 + n // 100, 1 + n % 12, 1) AS day,
    CAST(n % 4 AS INTEGER) AS quarter, if(n % 4 = 0, NULL, if(n % 4 = 1, 'rare', 'usual')) AS kind,
    9007199254740993 + n AS big, CAST(n % 100 / 4 - 5 AS DECIMAL(9, 2)) AS price,
    if(n = 7, CAST('inf' AS DOUBLE), n % 2) AS ratio, CAST(NULL AS TIMESTAMP) AS never
  FROM staged_seed, range(seed) AS numbers(n)`;

let lake: TestLake;

beforeAll(async () => {
  const sources = { seed: { columns: { seed: 'int' } } };
  lake = testLake(
    await loadOwn({ sources, tables: { facts: { key: ['id'], partitionBy: ['year'], sql: SQL } } }),
  );
  await lake.load({ 'seed.csv': 'seed\n1200\n' });
});

async function profile(budget: typeof BUDGET) {
  const [published] = await publishedTables(lake.lake, lake.dataset);
  const { fields } = currentSchema(published.table.metadata);
  const opened = new Set<string>();
  const { store } = lake.lake;
  const watched = { ...store, localPath: (key: string) => store.localPath(opened.add(key) && key) };
  const found = await withSession((session) => profileTable(session, watched, published, fields, budget));
  return {
    ...found,
    opened,
    by: Object.fromEntries(fields.map(({ name }, index) => [name, found.columns[index]])),
  };
}

const RANGES = {
  year: {
    nulls: 0,
    min: '2001',
    max: '2012',
    histogram: { from: 2001, step: 1, counts: Array(12).fill(100) },
  },
  day: { min: '2001-01-01', max: '2012-12-01' },
  kind: { nulls: 0.25, min: 'rare', max: 'usual' },
  big: { min: '9007199254740993', max: '9007199254742192' },
  price: { min: '-5.00', max: '19.75' },
  never: { nulls: 1 },
};

test('a small table is measured on all its rows', async () => {
  const { by, sample, firstRows } = await profile(BUDGET);
  expect(sample).toBeUndefined();
  expect(by).toMatchObject(RANGES);
  expect(by.id.histogram).toEqual({ scale: 'integer', from: 0, step: 50, counts: Array(24).fill(50) });
  expect(by.quarter.histogram.counts).toEqual([300, 300, 300, 300]);
  expect(by.kind).toMatchObject({
    distinct: 2,
    commonest: [
      { value: 'usual', rows: 600 },
      { value: 'rare', rows: 300 },
    ],
  });
  expect([by.ratio.max, by.ratio.histogram.counts[0], by.ratio.histogram.counts[23]]).toEqual([
    'inf',
    600,
    599,
  ]);
  expect(firstRows[1]).toEqual([
    '1',
    '2001',
    '2001-02-01',
    '1',
    'rare',
    '9007199254740994',
    '-4.75',
    '1.0',
    null,
  ]);
});

test('of a large table only a few files are opened, yet NULLs, ranges and what follows the partitions cover all of it', async () => {
  const { by, sample, opened } = await profile({ ...BUDGET, files: 2 });
  expect([sample, opened.size]).toEqual([{ rows: 200, files: 2, of: 12 }, 2]);
  expect(by).toMatchObject(RANGES);
  expect(by.day.histogram.counts).not.toContain(0);
  expect(by.quarter.histogram.counts).toEqual([50, 50, 50, 50]);
  expect(by.kind).toMatchObject({
    sampled: true,
    distinct: undefined,
    commonest: [{ rows: 100 }, { rows: 50 }],
  });
});

test('evenly filled files give an even histogram, wherever their bounds fall among the bins', () => {
  const files = [0, 1, 2, 3, 4].map((file) => ({ from: 48 * file, to: 48 * file + 47, rows: 480 }));
  expect(spreadOver(binsFor('integer', 0, 239), files).counts).toEqual(Array(24).fill(100));
  const points = [0, 0, 1].map((place) => ({ from: place, to: place, rows: 5 }));
  expect(spreadOver(binsFor('number', 0, 1), points).counts).toEqual([10, ...Array(22).fill(0), 5]);
});

test('one file is read even if it is over the budget, and only some of its rows are kept', async () => {
  const { sample } = await profile({ bytes: 1, files: 256, rows: 30 });
  expect(sample).toMatchObject({ files: 1, rows: expect.toSatisfy((rows) => rows > 10 && rows < 50) });
});

test('a table whose files are lost says so, and the report is still written', async () => {
  rmSync(join(lake.folder, 'gold/d_gold/facts/data'), { recursive: true });
  const { tables } = await readContents(lake.lake, [lake.dataset]);
  expect(tables).toMatchObject([{ rows: 1200, profile: expect.stringContaining('.parquet') }]);
});
