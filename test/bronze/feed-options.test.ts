import { expect, test } from 'vitest';
import type { Files } from '../support/files.ts';
import { project } from '../support/project.ts';
import { parquet } from './parquet.ts';

async function load(source: object, files: Files, dataset: object = {}) {
  const own = project(files, {
    sources: { t: { files: '**', ...source } },
    tables: { t: { sql: 'FROM staged_t' } },
    ...dataset,
  });
  const { status, stdout, stderr } = await own.attempt('ingest', 'd', 'in');
  const read = async () =>
    JSON.parse(await own.run('query', 'FROM d_gold.t ORDER BY 1', '--format', 'json')).map(Object.values);
  return { ...own, status, said: stdout + stderr, read };
}

const COLUMNS = { id: 'int', text: 'string' };

test('a comment is no row, but such a line within quotes is text', async () => {
  const { read } = await load(
    { comment: '#', columns: COLUMNS },
    { 'in/a.csv': '# it\'s "odd\nid,text\n1,"a\n#b"\n# id,text\n2,c\n#end' },
  );
  expect(await read()).toEqual([
    [1, 'a\n#b'],
    [2, 'c'],
  ]);
});

test.each(['\n', '\r\n', '\r'])(
  'each #Fields line is the header of the rows below it (%j)',
  async (ending) => {
    const { read } = await load(
      { comment: '#', columns: COLUMNS },
      { 'in/a.log': '#Fields: id text\n1 a\n#Fields: text more id\nb x 2\n'.replaceAll('\n', ending) },
    );
    expect(await read()).toEqual([
      [1, 'a'],
      [2, 'b'],
    ]);
  },
);

test('with quotedEmptyIsText only an empty cell is NULL', async () => {
  const { read } = await load(
    { quotedEmptyIsText: true, columns: COLUMNS },
    { 'in/a.csv': 'id,text\n1,""\n2,\n3,NULL\n' },
  );
  expect(await read()).toEqual([
    [1, ''],
    [2, null],
    [3, 'NULL'],
  ]);
});

test('a longer row is rejected with the option that lets it in', async () => {
  const files = { 'in/a.csv': '1,a\n2,b,more\n' };
  expect((await load({ header: false, columns: COLUMNS }, files)).said).toContain("extraCells: 'ignore'");
  expect(await (await load({ header: false, extraCells: 'ignore', columns: COLUMNS }, files)).read()).toEqual(
    [
      [1, 'a'],
      [2, 'b'],
    ],
  );
});

test.each([
  ['""kit/1 (a; b)""', '"kit/1 (a; b)"'],
  ['"kit/1 (a)""', 'kit/1 (a)"'],
  ['"GET /" HTTP/1.1"', 'GET /" HTTP/1.1'],
  ['"kit "my own" build"', 'kit "my own" build'],
  ['"a ""b"" ""c"" d"', 'a "b" "c" d'],
  ['"- - - "', '- - -'],
])('the quotes in %s shift no cell of a log', async (written, text) => {
  const { read } = await load(
    {
      header: false,
      delimiter: ' ',
      extraCells: 'ignore',
      columns: { ...COLUMNS, n: 'int', last: 'string' },
    },
    { 'in/a.log': `1 ${written} 5 "x y" more\n2 "b" 6 ${written}` },
  );
  expect(await read()).toEqual([
    [1, text, 5, 'x y'],
    [2, 'b', 6, text],
  ]);
});

test('a line of a log may lack its optional end, and nothing else', async () => {
  const columns = { ...COLUMNS, late: { type: 'int', optional: true } };
  const { read, said } = await load(
    { header: false, delimiter: ' ', extraCells: 'ignore', columns },
    { 'in/a.log': '1 a\n2 b 7\n', 'in/b.log': '3 c 8\n4\n' },
  );
  expect(await read()).toEqual([
    [1, 'a', null],
    [2, 'b', 7],
  ]);
  expect(said).toContain('b.log: Line 2 has 1 cells for 3 columns');
});

test('a header past the limit on cells is refused by that limit', async () => {
  const { said } = await load({ columns: COLUMNS }, { 'in/a.csv': `id,text${',c'.repeat(20_000)}\n1,a\n` });
  expect(said).toContain('more than 16,384 cells');
});

test('numbers within JSON that is read as text keep their digits', async () => {
  const texts = ['[1.50]', '{"a":-0}', '[1e3,2]', '{"a":[12345678901234567]}', '{"a":7}'];
  const files = Object.fromEntries(
    texts.map((text, id) => [`in/${id}.json`, `[{"id":${id},"text":${text}}]`]),
  );
  expect(await (await load({ columns: COLUMNS }, files)).read()).toEqual([...texts.entries()]);
});

test('a repeated heading is read by its position', async () => {
  const columns = {
    away: 'string',
    first: { type: 'int', from: { position: 2 } },
    second: { type: 'int', from: { position: 4 } },
  };
  expect(
    await (await load({ columns }, { 'in/a.csv': 'Away,PTS,Home,PTS\nReds,90,Blues,95\n' })).read(),
  ).toEqual([['Reds', 90, 95]]);
});

test('undeclared fields and values that do not fit are rescued as they were written', async () => {
  const { read } = await load(
    {
      rescue: true,
      columns: { id: 'int', n: 'int', city: { type: 'string', from: 'place.city', optional: true } },
    },
    {
      'in/a.csv': 'id,n,"say ""hi"""\n1,1,\n2,many,x\n',
      'in/b.jsonl': '{"id":3,"n":1,"rate":1.10,"place":{"city":"c","zip":"01"}}\n',
    },
  );
  expect(await read()).toEqual([
    [1, 1, null, null],
    [2, null, null, '{"say \\"hi\\"":"x","n":"many"}'],
    [3, 1, 'c', '{"rate":1.10,"place":{"zip":"01"}}'],
  ]);
});

test("Parquet's undeclared columns and unfit values are rescued too", async () => {
  const file = await parquet("FROM (VALUES (1, '5', NULL), (2, 'many', 'x')) AS t(id, n, more)");
  const { read } = await load({ rescue: true, columns: { id: 'int', n: 'int' } }, { 'in/a.parquet': file });
  expect(await read()).toEqual([
    [1, 5, null],
    [2, null, '{"more":"x","n":"many"}'],
  ]);
});

test('a file that lacks a column can be kept out, so that the good rows stay', async () => {
  const files = { 'in/a.csv': 'id,text,n\n1,good,1\n', 'in/b.csv': 'id,words,n\n1,renamed,2\n' };
  const source = { key: ['id'], columns: { ...COLUMNS, n: 'int' } };
  expect((await load(source, files)).said).toContain("whenColumnIsMissing: 'reject'");
  const { status, read } = await load({ ...source, whenColumnIsMissing: 'reject' }, files);
  expect([status, await read()]).toEqual([3, [[1, 'good', 1]]]);
});

test('unfinished uploads, checksums, manifests and ignored names are not data', async () => {
  const odd = ['b.csv._COPYING_', 'c.csv.tmp', 'a.csv.md5', 'q.csv.metadata', 'Notes-1.txt', 'old/a.csv'];
  const files = {
    'in/a.csv': 'id,text\n1,a\n',
    'in/q-manifest.csv': 's3://b/k\n',
    ...Object.fromEntries(odd.map((name) => [`in/${name}`, 'id,text\n2,b\n'])),
  };
  const { said, read } = await load({ columns: COLUMNS }, files, { ignored: ['Notes-*.txt', 'old/'] });
  expect([await read(), said]).toEqual([[[1, 'a']], expect.not.stringContaining('arning')]);
});

test('ingest does not overwrite data that is named like a manifest', async () => {
  const cargo = (text: string) => ({
    'in/cargo_manifest.json': JSON.stringify({ entries: [{ id: 1, text }] }),
  });
  const { write, attempt, read } = await load(
    { files: '**/*_manifest.json', columns: COLUMNS },
    cargo('tea'),
  );
  write(cargo('rum'));
  expect((await attempt('ingest', 'd', 'in')).stderr).toContain('already in the lake with other content');
  expect(await read()).toEqual([[1, 'tea']]);
});

test("Debezium's placeholder is warned of where the source does not say what it means", async () => {
  const { said } = await load(
    { columns: COLUMNS },
    { 'in/a.jsonl': '{"id":1,"text":"__debezium_unavailable_value"}\nnull\n' },
  );
  expect(said).toContain("unchanged: '__debezium_unavailable_value'");
  expect(said).not.toContain('in quarantine');
});

test('a backfill that wins only by landing later is warned of', async () => {
  const { write, run } = await load(
    { key: ['id'], columns: COLUMNS },
    { 'in/t_2025-03-02.csv': 'id,text\n1,new\n' },
  );
  write({ 'late/t_2025-01-15.csv': 'id,text\n1,old\n' });
  await run('ingest', 'd', 'late');
  expect(await run('status')).toContain("give t `dateFrom: 'name'`");
});

test('bzip2 is read with all its streams, and not if its end is missing', async () => {
  // Python's bz2 of 'id,text\n1,a\n', then of '2,b\n'.
  const packed = Buffer.from(
    'QlpoOTFBWSZTWenqOIYAAARZgAAQAAQgACYgBEAgADEGTEEB6TQwQnucd4u5IpwoSHT1HEMAQlpoOTFBWSZTWUUzNXgAAAFZAAAQAAQQABAAIAAhmmgzTRc8XckU4UJBFMzV4A==',
    'base64',
  );
  const { said, read } = await load(
    { columns: COLUMNS },
    { 'in/a.csv.bz2': packed, 'in/b.csv.bz2': packed.subarray(0, -10) },
  );
  expect(await read()).toEqual([
    [1, 'a'],
    [2, 'b'],
  ]);
  expect(said).toContain('b.csv.bz2: It cannot be unpacked');
});
