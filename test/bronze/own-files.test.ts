import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { folderDate } from '../../lib/bronze/names.ts';
import { describeRun } from '../../lib/cli/summary.ts';
import { duckdb } from '../../lib/engines/duckdb/api.ts';
import { messageOf } from '../../lib/errors.ts';
import { readHead } from '../../lib/state/head.ts';
import { publishedFiles } from '../../lib/state/ledger.ts';
import { testLake } from '../support/lake.ts';
import { parquet } from './parquet.ts';
import { own, staged, stagedByName, valuesOf } from './staging.ts';
import { workbook, zipped } from './workbook.ts';

const columns = { id: 'int', v: 'string' } as const;
const table = (id: number, v = 'a') => `id,v\n${id},${v}\n`;
const lakeOf = (options = {}, all: object = columns) =>
  testLake(
    own(
      { t: { columns: all, key: ['id'], ...options } },
      { tables: { out: { columns: all, key: ['id'], sql: 'SELECT * FROM staged_t' } } },
    ),
  );
const OUT = 'FROM own_gold.out ORDER BY id';

describe('`files`', () => {
  test('a source takes those that match and no others, and the rest are named', async () => {
    const lake = lakeOf({ files: ['**/payments*.csv', '!old/**'] });
    const summary = await lake.load({
      'in/payments (1).csv': table(1, 'paid'),
      'in/refunds.csv': table(1, 'refunded'),
      'old/payments.csv': table(2),
      'logo.png': Buffer.of(0x89, 0),
    });
    expect(await lake.query(OUT)).toEqual([{ id: 1, v: 'paid' }]);
    expect(summary.files).toMatchObject({ parsed: 1, ignored: 3, rejected: [] });
    expect(describeRun(summary)).toContain(
      'Warning for 3 files (in/refunds.csv, logo.png, old/payments.csv): No source takes it.',
    );
  });

  test('a glob may name a member or a sheet, and other sources go by name or columns', async () => {
    const sources = { a: { files: ['**/orders/*.csv', '*.xlsx/Orders', 'Report (*).csv'], columns } };
    const sheet = (id: number) => [
      ['id', 'v'],
      [id, 'a'],
    ];
    const files = {
      'all.zip': zipped({ 'orders/1.csv': table(1), 'other.csv': table(2) }),
      'book.xlsx': workbook({ Orders: sheet(3), Plan: sheet(4) }),
      'Report (May).csv': table(5),
    };
    const alone = await staged(files, own(sources));
    expect(
      Object.values(alone)
        .flatMap(({ rows }) => rows.map(({ id }) => id))
        .sort(),
    ).toEqual(['1', '3', '5']);
    expect(alone['all.zip'].warnings).toEqual([
      expect.stringMatching(/^No source takes its member other\.csv/),
    ]);

    const beside = await staged(
      { 'licenses.csv': 'n\n7\n', 'a.csv': table(6) },
      own({ ...sources, b: { columns: { n: 'int' } } }),
    );
    expect(valuesOf(beside['licenses.csv'])).toEqual([{ n: '7' }]);
    expect(beside['a.csv'].rejected).toMatch(/^Neither its name nor its columns/);
  });
});

test('a warning about a file stands in the quality results until the file is mended', async () => {
  const lake = lakeOf({}, { ...columns, amount: 'double' });
  const standing = () =>
    lake.query(`SELECT failed_rows, samples FROM pitwall_ops.quality_results
      WHERE check_name = 'files have the declared columns' ORDER BY started_at DESC LIMIT 1`);
  const first = await lake.load({ 't/b.csv': 'id,v,amount_usd\n2,b,6\n' });
  expect(describeRun(first)).toContain(
    'Warning for t/b.csv: It lacks amount (the nearest unread column is amount_usd)',
  );
  await lake.load({ 't/a.csv': 'id,v,amount\n1,a,5\n' });
  expect(await standing()).toMatchObject([{ samples: expect.stringMatching(/^t\/b\.csv: It lacks amount/) }]);
  const mended = await lake.load({ 't/b.csv': 'id,v,amount\n2,b,6\n' });
  expect(mended.failedChecks).toEqual([]);
});

test('a line that is not JSON is quarantined with its text, and every row is accounted for', async () => {
  const lake = lakeOf();
  const summary = await lake.load({ 't.jsonl': '{"id":1,"v":"a"}\n\n{"id":2,"v\n{"id":3,"v":"a"}\n' });
  expect(summary.sources).toMatchObject([{ read: 3, kept: 2, quarantined: 1 }]);
  const [{ reason, raw }] = await lake.query('SELECT reason, raw FROM pitwall_ops.quarantine');
  expect([reason, JSON.parse(raw)]).toEqual(['line is not a JSON object', { line: 3, text: '{"id":2,"v' }]);
});

test('the empty parts and markers of a job are passed over and counted, and a table without rows is recorded', async () => {
  const lake = lakeOf();
  const summary = await lake.load({
    't/part-00000.json': '',
    't/part-00001.json': '{"id":1,"v":"a"}',
    't/part-00002-c000.csv.gz': gzipSync(''),
    't/000003_0': '',
    't/_SUCCESS': '',
    t_$folder$: '',
    't/orders.csv': '',
    't/header.csv': 'id,v\n',
    't/none.json': '[]',
    't/2024-01-02/part-00000.csv': '',
  });
  expect(summary.files).toMatchObject({ parsed: 4, ignored: 6, rejected: [{ path: 't/orders.csv' }] });
  const files = await publishedFiles(lake.lake.store, await readHead(lake.lake.store, 'own'));
  const empty = files.filter(({ staged }) => staged.some(({ rows }) => rows === 0));
  expect(empty.map(({ path }) => path).sort()).toEqual([
    't/2024-01-02/part-00000.csv',
    't/header.csv',
    't/none.json',
  ]);
});

describe("the folder of another engine's table", () => {
  const data = () => parquet("SELECT 9 AS id, 'deleted' AS v");

  test('is refused whole, in one message', async () => {
    const part = await data();
    const files = await staged(
      {
        'delta/day=1/part-0.parquet': part,
        'delta/_delta_log/0.json': '{"add":{}}',
        'delta/_delta_log/1.json': '{"remove":{}}',
        'hudi/a.parquet': part,
        'hudi/.hoodie/hoodie.properties': 'a=b',
        'iceberg/data/a.parquet': part,
        'iceberg/metadata/00001-ab-cd.metadata.json': '{}',
        'delta.zip': zipped({ 'x/a.parquet': part, 'x/_delta_log/0.json': '{}' }),
        'delta2/a.parquet': part,
      },
      own({ t: { columns } }),
    );
    expect(
      Object.values(files)
        .map(({ rows, rejected }) => rejected?.replace(/ table, .*/, '') ?? rows.length)
        .sort(),
    ).toEqual([
      1,
      'delta/ is a Delta Lake',
      'hudi/ is a Hudi',
      'iceberg/ is an Iceberg',
      'x/_delta_log/0.json: delta.zip/x/ is a Delta Lake',
    ]);
  });

  test('loses its rows when its log arrives late, and has them back when the log goes', async () => {
    const lake = lakeOf();
    await lake.load({ 't/part-0.parquet': await data(), 'own.csv': `${table(1)}2,a\n3,a\n4,a\n` });
    const ids = async () => (await lake.query(OUT)).map(({ id }) => id);
    expect((await lake.load({ 't/_delta_log/0.json': '{}' })).files.rejected).toHaveLength(1);
    expect(await ids()).toEqual([1, 2, 3, 4]);
    rmSync(join(lake.bronze, 't/_delta_log'), { recursive: true });
    await lake.run();
    expect(await ids()).toEqual([1, 2, 3, 4, 9]);
  });
});

test('Zstandard is read to the end of its last frame, and refused if it is damaged', async () => {
  // Written by the zstd command, with checksums.
  const [first, second] = [
    '28b52ffd045869000069642c760a312c610a322c620abff5e4da',
    '28b52ffd0458210000332c630a474eabc1',
  ].map((hex) => Buffer.from(hex, 'hex'));
  const skipped = Buffer.from('502a4d1802000000ffff', 'hex');
  const damaged = Buffer.from(first);
  damaged[damaged.length - 6] ^= 1;
  const contents = {
    frames: Buffer.concat([skipped, first, skipped, second]),
    zipped: zipped({ 'a.zst': Buffer.concat([first, second]) }),
    cut: Buffer.concat([first, second.subarray(0, -3)]),
    damaged,
  };
  const files = await stagedByName(contents, own({ t: { columns } }), 't');
  for (const file of [files.frames, files.zipped])
    expect(file.rows.map(({ v }) => v)).toEqual(['a', 'b', 'c']);
  for (const file of [files.cut, files.damaged]) expect(file.rejected).toMatch(/^It cannot be unpacked/);
});

test.each([
  ['t/2024/01/02/13/x.csv', '2024-01-02'],
  ['year=2024/month=1/day=2/x.csv', '2024-01-02'],
  ['2023-05-06/t/2024/01/02/x.csv', '2024-01-02'],
  ['dt=2024-01-02/x.csv', '2024-01-02'],
  ['2024/01/02', undefined],
  ['2024/13/02/x.csv', undefined],
  ['12024/01/02/x.csv', undefined],
])('%s is dated %s', (path, day) => expect(folderDate(path)).toBe(day && Date.parse(day)));

test('a late file in an earlier dated folder does not win', async () => {
  const lake = lakeOf();
  await lake.load({ 't/2024/01/02/x.csv': table(1, 'new') });
  await lake.load({ 't/2024/01/01/x.csv': table(1, 'old') });
  expect(await lake.query(OUT)).toEqual([{ id: 1, v: 'new' }]);
});

test('where memory runs out, the message names the setting that a user has', async () => {
  const instance = await duckdb().DuckDBInstance.create(':memory:', {
    memory_limit: '2MB',
    temp_directory: '',
  });
  const failure = await (await instance.connect())
    .run('SELECT list(range) FROM range(10000000)')
    .catch(messageOf);
  instance.closeSync();
  expect(failure).toMatch(
    /^Out of Memory Error: [^\n]*\. Set PITWALL_MEMORY_MB to more megabytes, and run again\.$/,
  );
});
