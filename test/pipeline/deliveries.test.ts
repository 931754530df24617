import { rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { countInPath, timeInName } from '../../lib/bronze/path-times.ts';
import { writeFiles } from '../support/files.ts';
import { testLake } from '../support/lake.ts';
import { loadOwn } from '../support/own-dataset.ts';

async function lakeOf(source: object, more: object = {}, table: object = {}) {
  const lake = testLake(
    await loadOwn({ sources: { t: source }, tables: { t: { sql: 'FROM staged_t', ...table } }, ...more }),
  );
  return {
    ...lake,
    rows: async (name = 't') =>
      (await lake.query(`FROM d_gold.${name} ORDER BY ALL`)).map((row) => Object.values(row).join(' ')),
  };
}

const ID_AND_QTY = { files: '**/*.csv', key: ['id'], columns: { id: 'int', qty: 'int' } };

describe('deliveries by folder', () => {
  const source = { ...ID_AND_QTY, snapshot: { by: 'folder' } };

  test.for([
    ['01735700000000-ffff1111/data', '01735786400000-aaaa2222/data'],
    ['export_9', 'export_10'],
    ['z/20250101-20250201/20250120T050000Z', 'a/20250101-20250201/20250120T170000Z'],
    ['2025/01/02/9', '2025/01/02/10'],
  ])('%s comes before %s, whichever lands first', async ([earlier, later]) => {
    const lake = await lakeOf(source);
    await lake.load({ [`${later}/a.csv`]: 'id,qty\n1,10\n', [`${later}/b.csv`]: 'id,qty\n3,30\n' });
    await lake.load({ [`${earlier}/a.csv`]: 'id,qty\n1,1\n2,2\n' });
    expect(await lake.rows()).toEqual(['1 10', '3 30']);
  });

  test('folders with random names go by landing', async () => {
    const lake = await lakeOf(source);
    const [first, second] = [
      'f81d4fae-7dec-11d0-a765-00a0c91e6bf9/a.csv',
      '081d4fae-7dec-11d0-a765-00a0c91e6bf1/a.csv',
    ];
    writeFiles(lake.bronze, { [first]: 'id,qty\n1,1\n' });
    utimesSync(join(lake.bronze, first), 1e9, 1e9);
    await lake.load({ [second]: 'id,qty\n2,2\n' });
    expect(await lake.rows()).toEqual(['2 2']);
  });

  test.for([
    ['v2/manifest-files.json', '{"dataFileS3Key":"x/v2/data/a.csv"}\n{"dataFileS3Key":"x/v2/data/b.csv"}\n'],
    ['v2/bill-Manifest.json', '{"reportKeys": ["x/v2/data/a.csv", "x/v2/data/b.csv"]}'],
    ['v2/data/manifest', '{"entries": [{"url": "s3://b/other/a.csv"}, {"url": "s3://b/other/b.csv"}]}'],
    ['v2/q-manifest.csv', 's3://b/v2/data/a.csv\ns3://b/v2/data/b.csv\n'],
  ])('one with the manifest %s waits for all its files', async ([path, manifest]) => {
    const lake = await lakeOf(source, {}, { mayShrink: true });
    await lake.load({ 'v1/data/a.csv': 'id,qty\n1,1\n2,2\n' });
    const waiting = await lake.load({ [path]: manifest, 'v2/data/a.csv': 'id,qty\n1,10\n' });
    expect(await lake.rows()).toEqual(['1 1', '2 2']);
    expect(JSON.stringify(waiting)).toContain('v2/data: its manifest lists b.csv');
    expect(waiting.files.warnings).toEqual([]);

    await lake.load({ 'v2/data/b.csv': 'id,qty\n3,30\n' });
    expect(await lake.rows()).toEqual(['1 10', '3 30']);
    rmSync(join(lake.bronze, 'v2/data/b.csv'));
    await lake.run();
    expect(await lake.rows()).toEqual(['1 1', '2 2']);
    rmSync(join(lake.bronze, path));
    await lake.run();
    expect(await lake.rows()).toEqual(['1 10']);
  });

  test('one that lands before its manifest counts, with a warning', async () => {
    const manifest = (folder: string) => ({ [`${folder}/manifest`]: `s3://b/${folder}/a.csv\n` });
    const lake = await lakeOf(source, {}, { mayShrink: true });
    await lake.load({ 'v1/a.csv': 'id,qty\n1,1\n', ...manifest('v1') });
    expect(JSON.stringify(await lake.load({ 'v2/a.csv': 'id,qty\n1,2\n' }))).toContain(
      'v2: it has no manifest',
    );
    expect(await lake.rows()).toEqual(['1 2']);
    expect(JSON.stringify(await lake.load(manifest('v2')))).not.toContain('has no manifest');
  });
});

test.for([false, true])(
  'a delivery replaces only the months that it has (batched: %s)',
  async (isBatched) => {
    const source = {
      files: '**/*.csv',
      snapshot: { by: 'folder', per: ['month'] },
      columns: { month: 'int', cost: 'int' },
    };
    const lake = await lakeOf(source, isBatched ? { batchColumn: 'month' } : {}, {
      partitionBy: ['month'],
      mayShrink: true,
    });
    await lake.load({
      'v3/a.csv': 'month,cost\n1,20\n',
      'v3/b.csv': 'month,cost\n1,2\n',
      'v2/a.csv': 'month,cost\n2,3\n',
    });
    await lake.load({ 'v1/a.csv': 'month,cost\n1,11\n3,7\n' });
    expect(await lake.rows()).toEqual(['1 2', '1 20', '2 3', '3 7']);
    await lake.load({ 'v4/a.csv': 'month,cost\n2,4\n' });
    expect(await lake.rows()).toEqual(['1 2', '1 20', '2 4', '3 7']);
  },
);

test("a version lasts through other regions' deliveries", async () => {
  const source = { key: ['id'], snapshot: { per: ['region'] }, columns: { region: 'string', id: 'int' } };
  const lake = await lakeOf(source, {}, { sql: 'SELECT id, _valid_from, _valid_to FROM history_t' });
  await lake.load({
    '2025-01-01/t.csv': 'region,id\nN,1\nN,2\n',
    '2025-01-02/t.csv': 'region,id\nS,3\n',
    '2025-01-03/t.csv': 'region,id\nN,1\n',
  });
  expect(await lake.rows()).toEqual(['1 2025-01-01 ', '2 2025-01-01 2025-01-03', '3 2025-01-02 ']);
});

test('with dateFrom, a backfill does not undo newer rows', async () => {
  const lake = await lakeOf(
    { ...ID_AND_QTY, dateFrom: 'name' },
    {},
    { sql: 'SELECT *, _file_date AS day FROM staged_t' },
  );
  await lake.load({ 'a/t_2025-03-02T10-00-00.csv': 'id,qty\n1,9\n' });
  await lake.load({
    'b/t_2025-03-02T09-59-59.csv': 'id,qty\n1,5\n2,6\n',
    'c/t_20250115.csv': 'id,qty\n2,1\n',
  });
  expect(await lake.rows()).toEqual(['1 9 2025-03-02', '2 6 2025-03-02']);
});

test("DMS's full load comes before its changes, whenever it lands", async () => {
  const lake = await lakeOf({ ...ID_AND_QTY, deleteWhen: 'qty < 0' });
  await lake.load({ '2025/01/02/20250102-101500123.csv': 'id,qty\n1,11\n2,-1\n' });
  await lake.load({ 'LOAD00000001.csv': 'id,qty\n1,10\n2,20\n3,30\n' });
  expect(await lake.rows()).toEqual(['1 11', '3 30']);
});

test('names give their days and counts, and hashes give none', () => {
  const dayOf = (name: string) => timeInName(name) && new Date(timeInName(name)).toISOString().slice(0, 10);
  for (const name of [
    'x_2025-01-02.csv',
    '20250102-235959999.csv',
    '1735812000000-ab12',
    's-1-2025-01-02-10-15-00-f81d4fae-7dec-11d0-a765-00a0c91e6bf9',
    '123456789012_CloudTrail_us-east-1_20250102T1015Z_a1B2.json.gz',
  ])
    expect(dayOf(name), name).toBe('2025-01-02');
  expect(['part-00000', 'a20251340', 'f1735812000a'].map(timeInName)).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
  expect(['run=12/data', 'v3/abcdef12', '7f3a9c01', '00000012'].map(countInPath)).toEqual([
    12,
    3,
    undefined,
    12,
  ]);
});

describe('children', () => {
  const orders = {
    files: '**/*.json*',
    key: ['id'],
    orderBy: ['at'],
    deleteWhen: 'gone',
    columns: { id: 'int', at: 'int', gone: { type: 'boolean', optional: true } },
  };
  const lines = {
    parent: 'orders',
    records: 'lines',
    columns: { id: { type: 'int', from: '_parent.id' }, sku: 'string' },
  };
  const order = (id: number, at: number, skus?: string, more = {}) =>
    JSON.stringify({ id, at, lines: skus && [...skus].map((sku) => ({ sku })), ...more });
  const lakeWith = (sources: object) =>
    lakeOf({}, { sources }, { sql: 'FROM staged_lines', mayShrink: true });

  test('come only from the winning version of their parent', async () => {
    const lake = await lakeWith({ orders, lines });
    await lake.load({
      'b.jsonl': [order(1, 1, 'ab'), '{"id": ', order(2, 1, 'cc'), order(3, 1, 'd'), order(2, 1, 'ce')].join(
        '\n',
      ),
    });
    expect(await lake.rows()).toEqual(['1 a', '1 b', '2 c', '2 e', '3 d']);
    const summary = await lake.load({
      'a.json': `[${order(1, 2, 'a')}, ${order(2, 0, 'x')}]`,
      'c.json': order(3, 2),
    });
    expect(await lake.rows()).toEqual(['1 a', '2 c', '2 e']);
    expect(summary.files.warnings).toEqual([]);
    await lake.load({ 'd.json': order(2, 5, 'ce', { gone: true }) });
    expect(await lake.rows()).toEqual(['1 a']);
    rmSync(join(lake.bronze, 'a.json'));
    await lake.run();
    expect(await lake.rows()).toEqual(['1 a', '1 b']);
  });

  test('follow a parent within a wrapper from one batch to another', async () => {
    const sources = {
      orders: { ...orders, records: 'data' },
      lines: {
        ...lines,
        records: 'data.lines',
        columns: { ...lines.columns, at: { type: 'int', from: '_parent.at' } },
      },
    };
    const lake = await lakeOf(
      {},
      { sources, batchColumn: 'at' },
      { sql: 'FROM staged_lines', partitionBy: ['at'], mayShrink: true },
    );
    await lake.load({ 'a.json': `{"data": [${order(1, 1, 'ab')}, ${order(2, 1, 'c')}]}` });
    await lake.load({ 'b.json': `{"data": [null, ${order(3, 2)}, ${order(1, 2, 'b')}]}` });
    expect(await lake.rows()).toEqual(['1 b 2', '2 c 1']);
  });

  test.for([
    [{ orders, lines: { ...lines, parent: 'lines' } }, 'Give it `records` that lie within'],
    [{ orders, lines: { ...lines, parent: 'none' } }, 'none, which is no source'],
    [{ orders: { ...orders, files: undefined }, lines }, 'Give it `files`'],
  ])('are refused unless their parent holds them', async ([sources, remedy]) => {
    await expect(lakeWith(sources)).rejects.toThrow(remedy);
  });
});

test.for(['changes', 'whole'])(
  'an unchanged value is that of the version before, by %s',
  async (strategy) => {
    const lake = await lakeOf({
      key: ['id'],
      orderBy: ['at'],
      unchanged: '~',
      columns: { id: 'int', at: 'int', body: 'string', qty: 'int' },
      derived: { twice: '2 * qty' },
    });
    const load = (name: string, rows: string) =>
      lake.load({ [`${name}/t.csv`]: `id,at,body,qty\n${rows}` }, { strategy });
    const first = await load('a', '1,1,long,5\n1,3,~,6\n1,5,~,~\n2,1,old,1\n2,2,,1\n2,3,~,2\n3,2,~,4\n');
    expect(await lake.rows()).toEqual(['1 5 long 6 12', '2 3  2 4', '3 2  4 8']);
    expect(JSON.stringify(first)).toContain('has no earlier value');
    const second = await load('b', '1,4,late,~\n3,1,found,0\n');
    expect(await lake.rows()).toEqual(['1 5 late 6 12', '2 3  2 4', '3 2 found 4 8']);
    expect(JSON.stringify(second)).not.toContain('has no earlier value');
    rmSync(join(lake.bronze, 'b'), { recursive: true });
    await lake.run({ strategy });
    expect(await lake.rows()).toEqual(['1 5 long 6 12', '2 3  2 4', '3 2  4 8']);
  },
);
