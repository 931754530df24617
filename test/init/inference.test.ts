import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync, strToU8, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { withSession } from '../../lib/engines/duckdb/session.ts';
import { sampleOf } from '../../lib/init/inputs.ts';
import { scratchFolder } from '../support/files.ts';
import { inferred, lines, only, typesOf } from './inferred.ts';

test('each column gets a type that all its values fit', async () => {
  const columns = {
    count: ['int', '1', '-20', 'NA'],
    big: ['long', '1', '9223372036854775807', ''],
    beyond: ['string', '1', '9223372036854775808', ''],
    padded: ['string', '00123', '456', '7'],
    zip: ['string', '10001', '94107', ''],
    ratio: ['double', '0.5', '1e-3', '2'],
    price: ['decimal(15,2)', '3', '4.5', '19.99'],
    paid: ['decimal(15,2)', '$1,234.50', '-$2.00', '$3'],
    owed: ['decimal(15,2)', '(5.00)', '1,200.00', '3.25'],
    month: ['int zero_padded', '01', '12', ''],
    lap_number: ['long', '1.0', '2.0', ''],
    part_number: ['double', '1.0', '2.5', ''],
    spaced: ['decimal(15,2)', '1\u202f204,50', '19,99', ''],
    precise: ['decimal(38,12)', '1234567890.123456789012', '1.5', ''],
    address: ['string', '192.168.100.200', '10.100.100.100', ''],
    done: ['boolean', 'true', 'False', ''],
    flag: ['string', 'F', 'F', 'F'],
    day: ['date', '2024-01-31', '9999-12-31', ''],
    broken: ['string', '2024-01-31', '2024-13-45', ''],
    seen: ['timestamp', '2024-01-31', '2024-01-31T10:00:00.123456+02:00', ''],
    european: ['date %d/%m/%Y', '01/02/2024', '31/01/2024', ''],
    american: ['timestamp %m/%d/%Y %H:%M', '1/2/2024 9:05', '1/31/2024 18:00', ''],
    either: ['string', '01/02/2024', '03/04/2024', ''],
    worded: ['date', '5 January 2024', 'Mar 3, 2024', ''],
    order_date: ['date %Y%m%d', '20240131', '20240201', ''],
    created_at: ['timestamp epoch_seconds', '1704164645', '1704164650', ''],
  };
  const row = (at: number) =>
    Object.values(columns)
      .map((cells) => `"${cells[at + 1]}"`)
      .join();
  const source = await only({ 't.csv': `${Object.keys(columns)}\n${lines(3, row)}` });

  expect(typesOf(source)).toEqual(
    Object.fromEntries(Object.entries(columns).map(([name, [type]]) => [name, type])),
  );
  expect(source.doubts.flatMap(({ column }) => column ?? [])).toEqual(['broken', 'either', 'created_at']);
});

test("a large file's last rows count for its types, its keys and its columns", async () => {
  const { sales, events } = await inferred({
    'sales.csv': `id,n,code\n${lines(90_000, (id) => `${id},${id % 7},${id}`)}5,0.5,X1\n`,
    'events.jsonl': `${lines(40_000, (id) => `{"id": ${id}, "kind": "an ordinary event"}`)}{"id": -1, "late": true}\n`,
  });
  expect(typesOf(sales)).toEqual({ id: 'long', n: 'double', code: 'string' });
  expect(sales.tableKey).toBeUndefined();
  expect(typesOf(events)).toEqual({ id: 'long', kind: 'string', late: 'boolean' });
});

test('a row of totals makes no column text', async () => {
  expect(typesOf(await only({ 't.csv': 'year,sold,note\n2023,5,a\n2024,6,b\nTotal,11,\n' })).year).toBe(
    'int',
  );
});

test('Parquet keeps its own types, and its structs give columns', async () => {
  const path = join(scratchFolder(), 'p.parquet');
  await withSession((session) =>
    session.run(
      `COPY (SELECT 1::DECIMAL(9,3) AS weight, '12' AS label, [1] AS tags, {'city': 'Spa', 'floor': 2} AS place) TO '${path}'`,
    ),
  );
  expect(typesOf(await only({ 'things.parquet': readFileSync(path) }))).toEqual({
    weight: 'decimal(9,3)',
    label: 'string',
    tags: 'list<int>',
    place_city: 'string',
    place_floor: 'int',
  });
});

test.each([
  [
    'files of one name, whatever their dates',
    ['orders_2023.csv', 'old/orders_2024.csv', '2024-01-02/people.csv'],
    { orders: '**/orders_*.csv', people: '**/people.csv' },
  ],
  ['a folder of like files', ['orders/january.csv', 'orders/february.csv'], { orders: '**/orders/**' }],
  [
    "a job's parts",
    ['events/dt=2024-01-01/part-00000-9f1c2d3e.csv', 'events/_SUCCESS'],
    { events: '**/events/**' },
  ],
  [
    'like files named in the plural',
    ['f1/results.csv', 'f1/sprint_results.csv'],
    { results: '**/results.csv', sprint_results: '**/sprint_results.csv' },
  ],
  ['names within names', ['part.csv', 'partsupp.csv'], { part: '**/part.csv', partsupp: '**/partsupp.csv' }],
  ['files without a telling name', ['data/1.csv', 'data/2.csv'], { mine: '**/*.csv' }],
  [
    'names that a table cannot have',
    ['311 calls [new].csv', 'quarantine.csv'],
    { calls_new: '**/* calls \\[new\\].csv', the_quarantine: '**/quarantine.csv' },
  ],
])('sources are made of %s', async (_, paths, expected) => {
  const sources = await inferred(Object.fromEntries(paths.map((path) => [path, 'a,b\nx,y\n'])));
  expect(
    Object.fromEntries(Object.values(sources).map(({ name, definition }) => [name, definition.files])),
  ).toEqual(expected);
});

test('files that differ are sources of their own, whatever their folder and their names', async () => {
  const sources = await inferred({
    'shop/customer.csv': 'id,name\n1,a\n',
    'shop/supplier.csv': 'id,name\n1,b\n',
    'crm/items.csv': 'id,note\n1,a\n',
    'erp/items.csv': 'id,weight\n1,2\n',
    't1.csv': 'a,b\nx,y\n',
    't2.csv': 'c,d\nx,y\n',
  });
  expect(Object.entries(sources).map(([name, { definition }]) => `${name} ${definition.files}`)).toEqual([
    'customer **/customer.csv',
    'erp_items **/erp/**/items.csv',
    'items **/crm/**/items.csv',
    'supplier **/supplier.csv',
    't1 **/t1.csv',
    't2 **/t2.csv',
  ]);
});

test("a zip's members are sources, and a compressed file is read within", async () => {
  const zip = zipSync({ 'cars.csv': strToU8('id,make\n1,x\n'), 'owners.csv': strToU8('name,age\nAna,3\n') });
  const sources = await inferred({ 'export.zip': zip, 'trips.csv.gz': gzipSync(strToU8('km\n1\n2\n')) });
  expect(Object.values(sources).map(({ name, rows }) => [name, rows])).toEqual([
    ['cars', 1],
    ['owners', 1],
    ['trips', 2],
  ]);
});

test.each([
  [
    'semicolons under a title',
    'Sales report, final\n\nName;Preis\nTee;1,50\nKaffee;2,75\n',
    {},
    ['name', 'preis'],
  ],
  ['one column of decimal commas', 'Preis\n1,50\n2,75\n', { delimiter: ';' }, ['preis']],
  [
    'spaces',
    'version port action\n2 443 ACCEPT\n2 - REJECT\n',
    { delimiter: ' ' },
    ['version', 'port', 'action'],
  ],
  ['one column of names', 'Full name\nAna Silva\nBen Okri\n', {}, ['full_name']],
  ['no header', '1|Ana|\n2|Ben|\n', { header: false }, ['column_1', 'column_2', 'column_3']],
  ['years for headings', 'Country,2020,2021\nPT,1.5,2.5\n', {}, ['country', 'column_2020', 'column_2021']],
  [
    'headings that read alike',
    'Growth,Growth %,Año,名前\n1,2,3,x\n',
    {},
    ['growth', 'growth_2', 'ano', 'column_4'],
  ],
  [
    'a page of an API',
    '{"next": null, "data": {"items": [{"a": 1, "b": {"c": 2}}]}}',
    { records: 'data.items' },
    ['a', 'b_c'],
  ],
  [
    'rows with a child array',
    '{"id": 1, "items": [{"id": 2, "n": 5}]}\n{"id": 3, "items": []}\n',
    {},
    ['id', 'items'],
  ],
  ["pandas' columns", '{"a": {"0": 1}, "b": {"0": "x"}}', {}, ['a', 'b']],
  ['strings that the usual rule would change', '{"a": "None"}\n{"a": " x "}\n', { verbatim: true }, ['a']],
])('a file with %s is understood', async (_, text, options, names) => {
  const { definition, unreadable, rows } = await only({ 't.txt': text });
  const { files, columns, key, ...rest } = definition;
  expect([rest, Object.keys(columns), unreadable]).toEqual([options, names, []]);
  expect(rows).toBeGreaterThan(0);
});

test('of very many files a sample is read, with the first and the last of each kind', () => {
  const file = (path: string) => ({ path, size: 2 ** 24, localPath: async () => path });
  const days = Array.from({ length: 640 }, (_, day) => file(`events/${1000 + day}.csv`));
  const paths = sampleOf([file('countries.csv'), ...days]).map(({ path }) => path);
  expect(paths).toEqual(expect.arrayContaining(['countries.csv', 'events/1000.csv', 'events/1639.csv']));
  expect(paths.length).toBeLessThan(70);
});
