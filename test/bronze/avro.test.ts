import { buffer } from 'node:stream/consumers';
import avsc from 'avsc';
import { expect, test } from 'vitest';
import { project } from '../support/project.ts';

function avroOf(fields: object[], row: object, codec = 'null') {
  const encoder = new avsc.streams.BlockEncoder({ type: 'record', name: 'row', fields }, { codec });
  encoder.end(row);
  return buffer(encoder);
}

async function loaded(avro: Buffer) {
  const own = project({ 'in/t.avro': avro });
  await own.run('init', 'd', 'in');
  await own.run('ingest', 'd', 'in');
  return own;
}

test('Avro keeps its logical and nested values, and a file that is cut short is rejected', async () => {
  const fields = [
    { name: 'id', type: 'long' },
    { name: 'day', type: { type: 'int', logicalType: 'date' } },
    { name: 'price', type: ['null', { type: 'bytes', logicalType: 'decimal', precision: 9, scale: 2 }] },
    { name: 'tags', type: { type: 'array', items: { type: 'map', values: 'bytes' } } },
  ];
  const row = { id: 1, day: 19_844, price: Buffer.of(0xfe, 0x71), tags: [{ a: Buffer.of(0, 255) }] };
  const avro = await avroOf(fields, row, 'deflate');
  const { rows, write, attempt } = await loaded(avro);
  expect(await rows("SELECT id, day, price, hex(tags[1]['a']) FROM d_silver.t")).toEqual([
    '1,2024-05-01,-3.99,00FF',
  ]);
  write({ 'more/t.avro': avro.subarray(0, -5) });
  expect((await attempt('ingest', 'd', 'more')).stderr).toContain('It is Avro that is cut short');
});

test("names that Avro's specification forbids are read, and those of two namespaces kept apart", async () => {
  const place = (namespace: string, name: string) => ({
    type: 'record',
    name: 'place',
    namespace,
    fields: [{ name, type: 'int' }],
  });
  const fields = [
    { name: 'unit_price', type: { type: 'enum', name: 'JobZ.kind', symbols: ['low', 'very_high'] } },
    { name: 'home', type: place('a', 'x') },
    { name: 'work', type: place('b', 'y') },
    { name: 'next', type: ['null', 'a.place'] },
  ];
  const avro = await avroOf(fields, {
    unit_price: 'very_high',
    home: { x: 1 },
    work: { y: 2 },
    next: { x: 3 },
  });
  const odd = avro
    .toString('latin1')
    .replace('JobZ', 'Job$')
    .replace('unit_', 'unit-')
    .replace('very_', 'very ');
  const { rows } = await loaded(Buffer.from(odd, 'latin1'));
  expect(await rows('SELECT unit_price, home_x, work_y, next_x FROM d_silver.t')).toEqual([
    'very high,1,2,3',
  ]);
});

// The ids 1 and 2, as fastavro writes them.
test.each([
  [
    'Snappy',
    'T2JqAQQUYXZyby5jb2RlYwxzbmFwcHkWYXZyby5zY2hlbWGUAXsidHlwZSI6ICJyZWNvcmQiLCAibmFtZSI6ICJyIiwgImZpZWxkcyI6IFt7Im5hbWUiOiAiaWQiLCAidHlwZSI6ICJpbnQifV19ADAwMDAwMDAwMDAwMDAwMDAEEAIEAgR0grRkMDAwMDAwMDAwMDAwMDAwMA==',
  ],
  [
    'Zstandard',
    'T2JqAQQUYXZyby5jb2RlYxJ6c3RhbmRhcmQWYXZyby5zY2hlbWGUAXsidHlwZSI6ICJyZWNvcmQiLCAibmFtZSI6ICJyIiwgImZpZWxkcyI6IFt7Im5hbWUiOiAiaWQiLCAidHlwZSI6ICJpbnQifV19ADAwMDAwMDAwMDAwMDAwMDAEFii1L/0gAhEAAAIEMDAwMDAwMDAwMDAwMDAwMA==',
  ],
  [
    'bzip2',
    'T2JqAQQUYXZyby5jb2RlYwpiemlwMhZhdnJvLnNjaGVtYZQBeyJ0eXBlIjogInJlY29yZCIsICJuYW1lIjogInIiLCAiZmllbGRzIjogW3sibmFtZSI6ICJpZCIsICJ0eXBlIjogImludCJ9XX0AMDAwMDAwMDAwMDAwMDAwMARKQlpoOTFBWSZTWUy+c1EAAABAABQAIAAhAIKxdyRThQkEy+c1EDAwMDAwMDAwMDAwMDAwMDA=',
  ],
])('Avro in %s is read', async (_, base64) => {
  const { rows } = await loaded(Buffer.from(base64, 'base64'));
  expect(await rows('FROM d_silver.t')).toEqual(['1', '2']);
});
