import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tableDefinition } from '../../lib/define/model.ts';
import { parseType, typeText } from '../../lib/iceberg/column-type.ts';
import { tableInput } from '../../lib/iceberg/glue-table.ts';
import { testLake } from '../support/lake.ts';
import { loadOwn } from '../support/own-dataset.ts';
import { LATER_PARCELS, PARCEL_ROWS, PARCELS, parcelsDefinition } from '../support/parcels.ts';
import { storeParquet } from '../support/parquet.ts';

const differences = (lake) =>
  lake.query(
    `(FROM d_gold.parcels EXCEPT ALL (${PARCEL_ROWS})) UNION ALL ((${PARCEL_ROWS}) EXCEPT ALL FROM d_gold.parcels)`,
  );

const warningsOf = (summary) => summary.files.warnings.map(({ cause }) => cause);

test('nested and binary values come through exactly from JSON, to a query and to sinks', async () => {
  const sinks = ['out.jsonl', 'out.csv'].map((name) => ({ type: 'file', table: 'parcels', name }));
  const lake = testLake(await loadOwn({ ...parcelsDefinition(), sinks }));
  expect(warningsOf(await lake.load({ 'parcels.jsonl': PARCELS }))).toEqual([]);
  expect(await differences(lake)).toEqual([]);

  const sunk = (name: string) =>
    readFileSync(join(lake.folder, 'sinks/d', name), 'utf8')
      .trim()
      .split('\n');
  expect(sunk('out.jsonl')).toEqual([
    '{"id":1,"label":"AP8Q","tags":[" e\u0301 ","",null,"null"],"items":[{"sku":"a","price":1234567890123456789012345678.91,"seal":"gA=="},null],"route":{"sent":"2024-03-01T10:00:00.000001Z","stops":{"a b":[9007199254740993,-1],"":[]}}}',
    '{"id":2,"label":"","tags":[],"items":[{"sku":null,"price":null,"seal":null}],"route":{"sent":null,"stops":null}}',
    '{"id":3,"label":null,"tags":null,"items":null,"route":null}',
  ]);
  expect(sunk('out.csv')[2]).toContain(',[],"[{""sku"":null,');
});

test.for([
  ['a small file', undefined],
  ['a large one', { directBytes: 0 }],
])('they come through exactly from Parquet, in %s', async ([, thresholds]) => {
  const lake = testLake(await loadOwn(parcelsDefinition()));
  await storeParquet(lake.lake.store, 'bronze/d/parcels.parquet', PARCEL_ROWS);
  expect(warningsOf(await lake.run({ thresholds }))).toEqual([]);
  expect(await differences(lake)).toEqual([]);
});

test('a large Parquet file is read rightly whether or not its columns have the declared types', async () => {
  const columns = { same: 'list<double>', wider: 'struct<a: long, b: string>', text: 'list<int>' };
  const lake = testLake(
    await loadOwn({ sources: { t: { columns } }, tables: { t: { sql: 'FROM staged_t' } } }),
  );
  const same = "['nan'::DOUBLE, 0.1, 1e-300] AS same";
  await storeParquet(
    lake.lake.store,
    'bronze/d/t1.parquet',
    `SELECT ${same}, {a: 1::INT} AS wider, '[1, 2]' AS text`,
  );
  await storeParquet(
    lake.lake.store,
    'bronze/d/t2.parquet',
    `SELECT ${same}, {a: 2::LONG, b: 'x'} AS wider, [3] AS text`,
  );
  await lake.run({ thresholds: { directBytes: 0 } });
  expect(
    await lake.query('SELECT same::VARCHAR AS same, wider::VARCHAR AS wider, text FROM d_gold.t ORDER BY 2'),
  ).toEqual([
    { same: '[nan, 0.1, 1e-300]', wider: "{'a': 1, 'b': NULL}", text: [1, 2] },
    { same: '[nan, 0.1, 1e-300]', wider: "{'a': 2, 'b': x}", text: [3] },
  ]);
});

test('a struct gains a field in place, and a row with nested values is updated', async () => {
  const first = testLake(await loadOwn(parcelsDefinition()));
  await first.load({ '2025-01-01/parcels.jsonl': PARCELS });
  const summary = await first.load({ '2025-01-02/parcels.jsonl': LATER_PARCELS }, { strategy: 'changes' });
  expect(summary.tables[0].update).toBe('rows');
  expect(warningsOf(summary)).toEqual([expect.stringContaining('has [].weight, which its type lacks')]);

  const lake = testLake(await loadOwn(parcelsDefinition(true)), first.folder);
  await lake.run();
  expect(
    await lake.query(
      'SELECT id, items[1].sku AS sku, items[1].weight AS weight FROM d_gold.parcels ORDER BY id',
    ),
  ).toEqual([
    { id: 1, sku: 'a', weight: null },
    { id: 2, sku: 'b', weight: 0.1 },
    { id: 3, sku: null, weight: null },
  ]);
  const { metadata } = await lake.lake.catalog.load(tableDefinition(lake.dataset.models[0]));
  const [before, after] = metadata.schemas.map(({ fields }) =>
    fields[3].type.element.fields.map(({ id }) => id),
  );
  expect(after).toEqual(before.toSpliced(1, 0, metadata['last-column-id']));
  expect(tableInput('t', metadata, '', undefined).StorageDescriptor.Columns.map(({ Type }) => Type)).toEqual([
    'int',
    'binary',
    'array<string>',
    'array<struct<sku:string,weight:double,price:decimal(30,2),seal:binary>>',
    'struct<sent:timestamp,stops:map<string,array<bigint>>>',
  ]);
  expect((await first.attempt()).error).toContain('pitwall run --rebuild d_gold.parcels');
});

test('a part that does not fit becomes NULL with a warning, and the rest of its value stays', async () => {
  const columns = {
    id: 'int',
    own: 'struct<user_name: string, sizes: list<int>, born: date, ok: boolean>',
    raw: 'binary',
  };
  const lake = testLake(
    await loadOwn({ sources: { t: { columns } }, tables: { t: { sql: 'FROM staged_t' } } }),
  );
  const summary = await lake.load({
    't.csv': `id,own,raw
1,"{""userName"": 7.50, ""sizes"": [1, ""2"", 1.5, 3000000000, 4.0], ""born"": ""2023-02-30"", ""ok"": ""Y""}",\\x00ff
2,[1],not base64
3,{oops,
`,
  });
  expect(await lake.query('SELECT own, hex(raw) AS raw FROM d_gold.t ORDER BY id')).toEqual([
    { own: { user_name: '7.50', sizes: [1, 2, null, null, 4], born: null, ok: true }, raw: '00FF' },
    { own: null, raw: null },
    { own: null, raw: null },
  ]);
  const warnings = warningsOf(summary).join('\n');
  for (const part of [
    'at sizes[], what is no int',
    'at born, what is no date',
    'Row 2, own: "[1]" (and 1 more)',
    'Row 2, raw',
  ])
    expect(warnings).toContain(part);
});

test.for(['groups', 'whole'])(
  "a model's lists, structs and maps are published as they are, by %s",
  async (strategy) => {
    const sql = `SELECT {"the city": city} AS place, list(id ORDER BY id) AS ids, histogram(id % 2) AS parity FROM staged_t GROUP BY 1`;
    const lake = testLake(
      await loadOwn({
        sources: { t: { key: ['id'], columns: { id: 'int', city: 'string' } } },
        tables: { t: { sql } },
      }),
    );
    expect(Object.values(lake.dataset.models[0].columns).map(({ type }) => type)).toEqual([
      'struct<"the city": string>',
      'list<int>',
      'map<int, decimal(20,0)>',
    ]);
    await lake.load({ '2025-01-01/t.csv': 'id,city\n1,Bern\n2,Bern\n3,Oslo\n4,\n' });
    await lake.load({ '2025-01-02/t.csv': 'id,city\n2,Oslo\n5,\n' }, { strategy });
    expect(
      await lake.query('SELECT place."the city" AS city, ids, parity[1] AS odd FROM d_gold.t ORDER BY 1'),
    ).toEqual([
      { city: 'Bern', ids: [1], odd: 1 },
      { city: 'Oslo', ids: [2, 3], odd: 1 },
      { city: null, ids: [4, 5], odd: 1 },
    ]);
  },
);

test('a declared struct must have the fields that its SELECT gives', async () => {
  const table = { sql: 'SELECT {a: id, b: id} AS s FROM staged_t', columns: { s: 'struct<a: long>' } };
  await expect(loadOwn({ sources: { t: { columns: { id: 'int' } } }, tables: { t: table } })).rejects.toThrow(
    'Give both the same fields',
  );
});

test('a type has one spelling, and what is none is refused', () => {
  expect(typeText(parseType('map< string,struct<"a ""b""" : list<decimal( 9, 2 )>,c:binary> >'))).toBe(
    'map<string, struct<"a ""b""": list<decimal(9,2)>, c: binary>>',
  );
  for (const text of [
    'list<>',
    'list<int',
    'list<int>>',
    'struct<>',
    'struct<a: int, A: int>',
    'map<string>',
    'map<list<int>, int>',
    'set<int>',
    'list<text>',
  ])
    expect(parseType(text), text).toBeUndefined();
});
