import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { compile } from '../../lib/define/compile.ts';
import { withSession } from '../../lib/engines/duckdb/session.ts';
import { readHead } from '../../lib/state/head.ts';
import { publishedFiles } from '../../lib/state/ledger.ts';
import { testLake } from '../support/lake.ts';
import { expectSameBothWays, parcels } from './both-ways.ts';

// test/slow/direct-reading.test.ts compares the two ways on generated files.

const ROWS = `
  SELECT 'name ' || id AS name, id, CAST(id % 20 AS INTEGER) AS count, id / 8 AS weight, CAST(id / 4 AS DECIMAL(9, 2)) AS price,
    id % 2 = 0 AS paid, DATE '2023-12-01' + CAST(id // 100 AS INTEGER) AS day, TIMESTAMP '2024-03-02' + to_microseconds(id) AS sent,
    [' padded', 'None', 'fine'][id % 3 + 1] AS note
  FROM range(6000) AS rows (id)`;

const written = (select: string, options: string) =>
  withSession(async (session) => {
    const path = session.scratchPath();
    await session.run(`COPY (${select}) TO '${path}' (${options})`);
    return readFileSync(path);
  });

test('a large file of each format is staged in parts, whose rows are numbered as one file’s', async () => {
  const files = {
    'parcels.csv': await written(ROWS, 'FORMAT csv'),
    'parcels.csv.gz': await written(ROWS, 'FORMAT csv, COMPRESSION gzip'),
    'parcels.jsonl': await written(ROWS, 'FORMAT json'),
    'parcels.parquet': await written(ROWS, 'FORMAT parquet, ROW_GROUP_SIZE 2048, COMPRESSION uncompressed'),
  };
  const { parts } = await expectSameBothWays(files, {
    minBytes: 0,
    pieceBytes: 200_000,
    wholeParquetBytes: 0,
  });
  expect(Object.values(parts).filter((count) => count < 2)).toEqual([]);
});

test('a file that is damaged within is rejected, and not copied or staged in part', async () => {
  const whole = await written(ROWS, 'FORMAT parquet');
  const files = {
    'whole/parcels.parquet': whole,
    'cut/parcels.csv.gz': gzipSync(`id,note\n${'1,fine\n'.repeat(500_000)}`).subarray(0, -20),
    'damaged/parcels.parquet': Buffer.from(whole).fill(255, 30_000, 40_000),
  };
  const { ways, outcomes } = await expectSameBothWays(files, { minBytes: 0 });
  expect(ways['whole/parcels.parquet']).toBe('copied');
  expect(outcomes['damaged/parcels.parquet'].rejected).toMatch(/^It is damaged/);
  expect(outcomes['cut/parcels.csv.gz'].rejected).toMatch(/^It cannot be unpacked/);
});

test('an odd value at the end of a wide line is found at once', async () => {
  const names = Array.from({ length: 60 }, (_, at) => `price_${at}`);
  const columns = { id: 'long', ...Object.fromEntries(names.map((name) => [name, 'decimal(9,2)'])) };
  const content = `id,${names}\n1,${names.map((_, at) => (at === 59 ? 'free' : '1.10'))}\n`;
  const dataset = parcels({ columns, derived: { year: '2024' }, invalid: {} });
  expect((await expectSameBothWays({ 'parcels.csv': content }, { minBytes: 0 }, dataset)).ways).toEqual({
    'parcels.csv': 'direct',
  });
});

test('the rows of a copied Parquet file outlast its bad replacement and a change of their source', async () => {
  const declared = (factor: number) =>
    compile({
      name: 'post',
      sources: { parcels: { columns: { id: 'long', code: 'string' }, derived: { id: `id * ${factor}` } } },
      tables: {
        totals: {
          columns: { ids: 'long', codes: 'long' },
          sql: 'SELECT sum(id) AS ids, count(code) AS codes FROM staged_parcels',
        },
      },
    });
  const lake = testLake(declared(1));
  const rows =
    "SELECT id, if(id = 0, ' None', sha256(CAST(id AS VARCHAR))) AS code FROM range(40000) AS rows (id)";
  await lake.load({ 'parcels.parquet': await written(rows, 'FORMAT parquet') });
  const [file] = await publishedFiles(lake.lake.store, await readHead(lake.lake.store, 'post'));
  expect(
    readFileSync(join(lake.folder, file.staged[0].part)).equals(readFileSync(join(lake.bronze, file.path))),
  ).toBe(true);

  await lake.load({ 'parcels.parquet': 'PAR1 cut short' });
  const changed = testLake(declared(2), lake.folder);
  await changed.run();
  expect(await changed.query('SELECT ids, codes FROM post_gold.totals')).toEqual([
    { ids: 40_000 * 39_999, codes: 39_999 },
  ]);
});

test.each([
  ['double', 'id / 7', "if(id = 5999, CAST('NaN' AS DOUBLE), id / 7)"],
  ['string', 'md5(CAST(id AS VARCHAR))', "''"],
])(
  'a Parquet file of one %s column is judged by its values, and not by its statistics',
  async (type, usual, odd) => {
    const file = (value: string) =>
      written(`SELECT ${value} AS value FROM range(6000) AS rows (id)`, 'FORMAT parquet');
    const files = {
      'odd.parquet': await file(odd),
      'damaged.parquet': (await file(usual)).fill(255, 5, 9000),
    };
    const dataset = compile({
      name: 'post',
      sources: { parcels: { columns: { value: type }, verbatim: true } },
    });
    const { outcomes } = await expectSameBothWays(files, { minBytes: 0 }, dataset);
    expect(outcomes['damaged.parquet'].rejected).toMatch(/^It is damaged/);
  },
);

test('the cells of a quarantined row are kept as written, however a number or a date is spelled', async () => {
  const columns = { id: 'long', count: 'int', price: 'decimal(9,2)', share: 'decimal(2,2)', day: 'date' };
  const rows = [
    '7,13,-3.50,0.25,2024-03-02',
    '007,13,1.50,0.25,2024-03-02',
    '-0,13,-0.00,0.25,2024-03-02',
    '7.0,13,1.5,0.25,2024-3-2',
    '7,13,01.50,0.25,2024-03-02 00:00:00',
  ];
  const files = Object.fromEntries(
    rows.map((row, at) => [`${at}.csv`, `${Object.keys(columns)}\n1,1,1.00,0.50,2024-01-01\n${row}\n`]),
  );
  const { outcomes, ways } = await expectSameBothWays(files, { minBytes: 0 }, parcels({ columns }));
  expect(Object.values(ways)).toEqual(rows.map(() => 'direct'));
  for (const [at, row] of rows.entries())
    expect(outcomes[`${at}.csv`].rows.last).toContain(row.replaceAll(',', '\r'));
});

test('verbatim text keeps a byte-order mark at the start of any line', async () => {
  const files = { 'parcels.csv': `name,id\n${'\ufeffBox,1\n'.repeat(100)}` };
  const columns = { name: 'string', id: 'long' };
  const dataset = parcels({ verbatim: true, columns, derived: { year: '2024' }, invalid: {} });
  const { outcomes } = await expectSameBothWays(files, { minBytes: 0, pieceBytes: 100 }, dataset);
  expect(outcomes['parcels.csv'].rows.first[0]).toContain('\ufeffBox');
});

test('a column that chooses among fields is cast only where its text is that of its own field', async () => {
  const columns = {
    id: 'long',
    day: { type: 'date', text: 'coalesce(day, sent_on)' },
    count: { type: 'int', text: "count || '.5'" },
  };
  const dataset = parcels({ columns, fields: ['day', 'sent_on', 'count'] });
  const lastLines = ['3,,2 March 2025,1', '3,2025-02-30,,1', '3,2 March 2025,,1', '3,,1/2/3,1'];
  const files = Object.fromEntries(
    lastLines.map((line, at) => [`${at}.csv`, `id,day,sent_on,count\n1,2024-01-05,2020-01-01,2\n${line}\n`]),
  );
  const { outcomes, ways } = await expectSameBothWays(files, { minBytes: 0 }, dataset);
  expect(Object.values(ways)).toEqual(lastLines.map(() => 'direct'));
  expect(outcomes['0.csv'].batches).toEqual(['2024', '2025']);
});
