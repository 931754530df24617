import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cellsOf, scanCsv } from '../../lib/bronze/formats/csv-scanner.ts';
import { jsonPieces } from '../../lib/bronze/formats/json-pieces.ts';
import { delimited, formsOf } from './forms.ts';
import { parquet } from './parquet.ts';
import { own, staged, stagedByName } from './staging.ts';

const seed = 2024;
const pad = (value: number, width = 2) => String(value).padStart(width, '0');
const inChunks = (text: string, size: number) => {
  const bytes = Buffer.from(text);
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
    bytes.subarray(index * size, (index + 1) * size),
  );
};

test('CSV gives back its cells in any dialect, wherever its chunks are cut', () => {
  const cell = fc.string({ unit: fc.constantFrom(...'a1é ",;|\t\r\n\\'), maxLength: 6 });
  const table = fc.array(fc.array(cell, { minLength: 2, maxLength: 4 }), { maxLength: 5 });
  const dialect = fc.tuple(fc.constantFrom(...',;|\t'), fc.constantFrom('\n', '\r\n', '\r'), fc.boolean());
  const property = fc.property(
    table,
    dialect,
    fc.integer({ min: 1, max: 40 }),
    (rows, [delimiter, ending, quoteAll], size) => {
      const csv = rows.map((row) => delimited([row], delimiter, quoteAll).slice(0, -1) + ending).join('');
      const read = [];
      scanCsv(inChunks(csv, size), { delimiter }, (row) => read.push(cellsOf(row)));
      expect(read).toEqual(rows.map((row) => row.map((text) => text.replace(/^ +| +$/g, ''))));
    },
  );
  fc.assert(property, { seed, numRuns: 1000 });
});

test('a JSON number in a column of text is spelled as JavaScript spells it', async () => {
  const scaled = fc
    .tuple(fc.integer({ min: -1000, max: 2 ** 42 }), fc.nat(5))
    .map(([n, scale]) => n / 10 ** scale);
  const small = fc.nat(3000).map((n) => n / 1000);
  const numbers = fc.sample(fc.oneof(scaled, small), { seed, numRuns: 3000 });
  const dataset = own({ t: { columns: { n: 'double', text: { type: 'string', text: 'n' } } } });
  const { 't.json': file } = await staged({ 't.json': JSON.stringify(numbers.map((n) => ({ n }))) }, dataset);
  expect(file.rows.map(({ text }) => text)).toEqual(numbers.map(String));
});

test('JSON values come apart whole, wherever their chunks are cut', () => {
  const values = fc.array(fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 2 })), { maxLength: 4 });
  const property = fc.property(
    values,
    fc.constantFrom('', '\n', ',\r\n'),
    fc.integer({ min: 1, max: 40 }),
    (objects, between, size) => {
      const written = objects.map((object) => JSON.stringify(object));
      expect(Array.from(jsonPieces(inChunks(written.join(between), size)), ({ json }) => json)).toEqual(
        written,
      );
    },
  );
  fc.assert(property, { seed, numRuns: 200 });
});

/** Stages each spelling of the values as one column of a file, and expects the values back. */
async function expectRoundTrips<T>(
  column: string,
  values: T[],
  spellings: Record<string, (value: T) => string>,
  shown: (value: T) => string,
) {
  const files = Object.entries(spellings).map(([name, spell]) => [
    name,
    delimited([['lap_id', column], ...values.map((value, row) => [String(row), spell(value)])]),
  ]);
  for (const [name, { rows, rejected }] of Object.entries(await stagedByName(Object.fromEntries(files)))) {
    expect(rejected ?? rows.map((row) => row[column]), name).toEqual(values.map(shown));
  }
}

test('every spelling of a duration gives its milliseconds', async () => {
  const clock = (millis: number) => `${pad(Math.floor(millis / 1000) % 60)}.${pad(millis % 1000, 3)}`;
  const minutes = (millis: number) => `${Math.floor(millis / 60_000)}:${clock(millis)}`;
  const hours = (millis: number) => new Date(millis).toISOString().slice(11, 23);
  const spellings = {
    seconds: (millis) => String(millis / 1000),
    'decimal comma': (millis) => (millis / 1000).toFixed(3).replace('.', ','),
    'noisy double': (millis) => (millis / 1000).toPrecision(17),
    gap: (millis) => `+${(millis / 1000).toFixed(3)} sec`,
    minutes,
    'colon before milliseconds': (millis) => minutes(millis).replace('.', ':'),
    hours,
    pandas: (millis) => `0 days ${hours(millis)}000`,
    'fraction of a day': (millis) => String(millis / 86_400_000),
  };
  const values = fc.sample(fc.oneof(fc.nat(200_000), fc.nat(15_000_000)), { seed, numRuns: 300 });
  await expectRoundTrips('lap_time', values, spellings, String);
});

test("every spelling of an instant gives that instant, in any of the machine's time zones", async () => {
  const format = (locale: string, options: object) => {
    const formatter = new Intl.DateTimeFormat(locale, { timeZone: 'UTC', timeStyle: 'medium', ...options });
    return (millis: number) => formatter.format(millis).replace(' at ', ' ');
  };
  const spellings = {
    iso: (millis) => new Date(millis).toISOString(),
    'no zone': (millis) => new Date(millis).toISOString().slice(0, 19),
    offset: (millis) => `${new Date(millis - 12_600_000).toISOString().slice(0, 19)}-03:30`,
    http: (millis) => new Date(millis).toUTCString(),
    British: format('en-GB', { dateStyle: 'short' }),
    American: (millis) => new Date(millis).toLocaleString('en-US', { timeZone: 'UTC' }),
    'American in words': format('en-US', { dateStyle: 'full' }),
    German: format('de-DE', { dateStyle: 'medium' }),
    serial: (millis) => String(millis / 86_400_000 + 25_569),
    epoch: String,
  };
  const instants = fc
    .sample(fc.integer({ min: 10 ** 8, max: 2 * 10 ** 9 }), { seed, numRuns: 200 })
    .map((seconds) => seconds * 1000);
  const zone = process.env.TZ;
  process.env.TZ = 'America/St_Johns';
  try {
    await expectRoundTrips('started_at', instants, spellings, (millis) =>
      new Date(millis).toISOString().slice(0, 19).replace('T', ' '),
    );
  } finally {
    process.env.TZ = zone ?? 'UTC';
  }
});

test('a damaged file of any form is read or refused, and never stops the run', async () => {
  const table = [
    ['lap_id', 'driver_name', 'metres', 'speed', 'day', 'started_at', 'clock', 'lap_time'],
    [
      '1',
      'Pérez, "Checo"',
      '5,412',
      '218.3',
      '13/03/2024',
      '2024-03-02T15:00:00.250+01:00',
      '06:00:00',
      '1:29.123',
    ],
    ['2', '', '12', '1e3', '2 Mar 24', '1709391845', '6:00 PM', '89.5'],
  ];
  const stored = await parquet(
    "SELECT range AS lap_id, 'x' || range AS remark, range / 7 AS speed FROM range(9)",
  );
  const forms = [...Object.values(formsOf(table)), ...Array(3).fill(stored), gzipSync(stored)].map((form) =>
    Buffer.from(form),
  );
  const insertion = fc.oneof(
    fc.uint8Array({ maxLength: 3 }),
    fc.string({ unit: fc.constantFrom(...'09"\\,.:-e[{\n'), maxLength: 9 }),
  );
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(4), insertion, fc.boolean()), {
    minLength: 1,
    maxLength: 3,
  });
  const damaged = fc.sample(edits, { seed, numRuns: forms.length * 25 }).map((changes, index) =>
    changes.reduce(
      (bytes, [place, removed, inserted, inPlace]) => {
        const at = place % bytes.length;
        return Buffer.concat([
          bytes.subarray(0, at),
          Buffer.from(inserted),
          bytes.subarray(at + (inPlace ? inserted.length : removed)),
        ]);
      },
      forms[index % forms.length],
    ),
  );
  const outcomes = Object.values(await stagedByName({ ...damaged }));
  const refused = outcomes.filter(({ rejected }) => rejected);
  expect(refused.length).toBeGreaterThan(outcomes.length / 10);
  expect(refused.length).toBeLessThan(outcomes.length * 0.9);
  expect(refused.filter(({ rejected }) => !/\. [A-Z].*\.$/s.test(rejected))).toEqual([]);
});
