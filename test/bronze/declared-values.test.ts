import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { delimited } from './forms.ts';
import { parquet } from './parquet.ts';
import { own, type Staged, stagedByName, valuesOf } from './staging.ts';
import { workbook } from './workbook.ts';

const TYPES = {
  price: 'decimal(15,2)',
  exact: 'decimal(38,10)',
  real: 'double',
  big: 'long',
  flag: 'boolean',
  at: 'timestamp',
  day: 'date',
  european: { type: 'date', format: '%d/%m/%Y' },
  short: { type: 'date', format: '%m/%d/%y' },
  stamped: { type: 'timestamp', format: '%y%m%d %H:%M' },
  apache: { type: 'timestamp', format: '%d/%b/%Y:%H:%M:%S %z' },
  zoned: { type: 'timestamp', format: '%Y%m%d %H%M %Z' },
  days: { type: 'date', format: 'epoch_days' },
  serial: { type: 'date', format: 'spreadsheet_days' },
  seconds: { type: 'timestamp', format: 'epoch_seconds' },
  millis: { type: 'timestamp', format: 'epoch_millis' },
  micros: { type: 'timestamp', format: 'epoch_micros' },
  nanos: { type: 'timestamp', format: 'epoch_nanos' },
  note: 'string',
};
const dataset = own({ t: { columns: { id: 'int', ...TYPES }, key: ['id'], requiredAny: ['id'] } });

/** One column of a file: its cells, the values (null if unparsed) or the refusal, and the warning if there is one. */
const CASES: [column: string, cells: string[], outcome: (string | null)[] | RegExp, warning?: RegExp][] = [
  ['price', ['0.10', '-3', '1e2', '.5', '7.5000', 'free'], ['0.10', '-3.00', '100.00', '0.50', '7.50', null]],
  [
    'price',
    ['$1,234.50', '-$5', '$-5', '($1,234.50)', '$ 7', '$1,234'],
    ['1234.50', '-5.00', '-5.00', '-1234.50', '7.00', '1234.00'],
  ],
  ['price', ['1.234,50 €', '1.234', '-0,5 €'], ['1234.50', '1234.00', '-0.50']],
  ['price', ['USD 12.50', '3 USD', '12 ABC', '50¢', '12%'], ['12.50', '3.00', null, null, null]],
  ['price', ['₹12,34,567.50'], ['1234567.50']],
  ['price', ['1,234', '12.50'], ['1234.00', '12.50']],
  ['price', ['1,234', '12'], /^Row 1, price: "1,234" may have a decimal comma/],
  ['price', ['$5.00', '€5'], ['5.00', '5.00'], /^price has amounts in \$ and €/],
  [
    'price',
    ['2.00', '1.005', '-2.675', '0.004'],
    ['2.00', '1.01', '-2.68', '0.00'],
    /^Row 2, price: "1.005" \(and 2 more\) was rounded to 1.01/,
  ],
  ['price', ['9999999999999.99', '9999999999999.995', '1.23457E+11'], ['9999999999999.99', null, null]],
  ['real', ['$1,234.50', '($2)'], ['1234.5', '-2.0']],
  ['big', ['9223372036854775807', '9223372036854775808', '$1,200'], ['9223372036854775807', null, '1200']],
  ['flag', ['1.00', '0,00', '10'], ['true', 'false', null]],

  [
    'at',
    [
      '2024-01-01 10:00:00.123001',
      '2024-01-01T12:00:00.000001+02:00',
      '1704103200.123456',
      '1704103200123456',
    ],
    [
      '2024-01-01 10:00:00.123001',
      '2024-01-01 10:00:00.000001',
      '2024-01-01 10:00:00.123456',
      '2024-01-01 10:00:00.123456',
    ],
  ],
  [
    'at',
    ['9999-12-31 23:59:59.9999999', '0001-01-01T00:00:00.0000000'],
    ['9999-12-31 23:59:59.999999', '0001-01-01 00:00:00'],
    /^Row 1, at: ".*" was cut to microseconds/,
  ],
  [
    'day',
    ['9999-12-31', '31.12.9999', '0001-01-01', '99991231', '0000-00-00', '10000-01-01'],
    ['9999-12-31', '9999-12-31', '0001-01-01', '9999-12-31', null, null],
  ],
  [
    'at',
    [
      '2024-07-01 12:00:00 America/New_York',
      '2024-01-01 12:00 America/Argentina/Buenos_Aires',
      '2024-11-03T01:30:00-05:00[America/New_York]',
      '2024-07-01T12:00:00Z[UTC]',
      '2024-07-01 12:00:00 Mars/Olympus',
    ],
    ['2024-07-01 16:00:00', '2024-01-01 15:00:00', '2024-11-03 06:30:00', '2024-07-01 12:00:00', null],
  ],
  ['at', ['2024-11-03 01:30:00 America/New_York'], ['2024-11-03 05:30:00'], /falls where the clocks change/],
  ['at', ['2024-03-31 02:30:00 Europe/Berlin'], ['2024-03-31 01:30:00'], /falls where the clocks change/],

  ['day', ['19724', '19783'], /^Row 1, day: "19724" is 2024-01-02 as days since 1970, and 1953-12-31/],
  ['day', ['45353', '19724'], ['2024-03-02', '1953-12-31']],
  ['day', ['29221'], ['1980-01-01'], /"29221" was read as 1980-01-01, but may be days since 1970/],
  ['day', ['31100101'], ['3110-01-01'], /was read as 3110-01-01/],
  ['at', ['1709391845', '1709391845000', '1709391845000000000'], Array(3).fill('2024-03-02 15:04:05')],
  ['at', ['20240302150405', '20240302150405250'], ['2024-03-02 15:04:05', '2024-03-02 15:04:05.25']],
  ['at', ['202403021504'], ['2024-03-02 15:04:00'], /may be a count since 1970/],
  ['at', ['1709391845', '253402300799'], ['2024-03-02 15:04:05', '9999-12-31 23:59:59']],
  ['at', ['253402300799'], ['1978-01-11 21:31:40.799'], /may be in another unit/],
  ['day', ['-619747200000', '631152000000'], ['1950-05-13', '1990-01-01']],

  [
    'european',
    ['02/03/2024', '2024-03-04', '02/03/24', '03/13/2024', 'infinity'],
    ['2024-03-02', '2024-03-04', null, null, null],
  ],
  [
    'short',
    ['3/14/62', '1/1/50', '2/29/68', '9/30/91', '1/1/00', '12/31/35', '2062-03-14', '13/1/40'],
    ['1962-03-14', '1950-01-01', '1968-02-29', '1991-09-30', '2000-01-01', '2035-12-31', '2062-03-14', null],
  ],
  ['short', ['3/14/40', '3/14/55'], ['2040-03-14', '1955-03-14'], /"2040-03-14" .* may be 1940/],
  [
    'stamped',
    ['620314 08:30', '490314 08:30'],
    ['1962-03-14 08:30:00', '2049-03-14 08:30:00'],
    /may be 1949/,
  ],
  ['zoned', ['20240701 1200 America/New_York', '20240701 1200 Mars/Olympus'], ['2024-07-01 16:00:00', null]],
  [
    'at',
    ['2024-01-01T00:10:00-00:30', '2024-01-01 00:10:00.5+05:45', '2023-02-29T00:00:00+01:00'],
    ['2024-01-01 00:40:00', '2023-12-31 18:25:00.5', null],
  ],
  ['apache', ['10/Oct/2000:13:55:36 -0700'], ['2000-10-10 20:55:36']],
  [
    'days',
    ['19724', '0', '-1', '2932896', '2932897'],
    ['2024-01-02', '1970-01-01', '1969-12-31', '9999-12-31', null],
  ],
  ['serial', ['19724', '45353.5'], ['1953-12-31', '2024-03-02']],
  [
    'seconds',
    ['86400', '-0.5', '2024030215', '2024-03-02 15:00:00'],
    ['1970-01-02 00:00:00', '1969-12-31 23:59:59.5', '2034-02-20 06:36:55', '2024-03-02 15:00:00'],
  ],
  ['millis', ['1', '1.709391845E12'], ['1970-01-01 00:00:00.001', '2024-03-02 15:04:05']],
  ['micros', ['1709391845000001', '-1'], ['2024-03-02 15:04:05.000001', '1969-12-31 23:59:59.999999']],
  ['nanos', ['1709391845000001000'], ['2024-03-02 15:04:05.000001']],
];

describe('a declared column', () => {
  let outcomes: Record<string, Staged>;
  beforeAll(async () => {
    const table = (column, cells) =>
      delimited([['id', column], ...cells.map((cell, row) => [String(row), cell])]);
    const files = CASES.map(([column, cells], index) => [index, table(column, cells)]);
    outcomes = await stagedByName(Object.fromEntries(files), dataset, 't');
  });

  test.each(
    CASES.map(([column, cells, outcome, warning], index) => [column, cells, outcome, warning, index]),
  )('%s written as %j gives %s', (column, cells, outcome, warning, index) => {
    const { rows, rejected, warnings } = outcomes[index];
    if (outcome instanceof RegExp) {
      expect({ rows, rejected }).toEqual({ rows: [], rejected: expect.stringMatching(outcome) });
      return;
    }
    expect(rejected ?? rows.map((row) => row[column] ?? row._unparsed)).toEqual(
      outcome.map((value, row) => value ?? `${column} "${cells[row]}"`),
    );
    const first = outcome.indexOf(null);
    const expected = [
      ...(warning ? [expect.stringMatching(warning)] : []),
      ...(first >= 0 ? [expect.stringContaining(`Row ${first + 1}, ${column}: "${cells[first]}"`)] : []),
    ];
    expect(warnings ?? []).toEqual(expected);
  });
});

test('decimals, longs and microseconds keep every digit in CSV, JSON, Parquet and xlsx', async () => {
  const [first, last] = [Date.parse('0001-01-01T00:00:00Z'), Date.parse('9999-12-31T23:59:59Z')];
  const value = fc.record({
    exact: fc.bigInt(1n - 10n ** 38n, 10n ** 38n - 1n).filter((units) => units * units > 10n ** 40n),
    big: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
    millis: fc.integer({ min: first, max: last }),
    last: fc.integer({ min: 1, max: 9 }),
  });
  const rows = fc.sample(value, { seed: 14, numRuns: 100 }).map(({ exact, big, millis, last }, id) => ({
    id: String(id),
    exact: String(exact).replace(/\d{10}$/, '.$&'),
    big: String(big),
    at: new Date(millis).toISOString().replace('T', ' ').replace('Z', `00${last}`),
  }));
  const table = [Object.keys(rows[0]), ...rows.map(Object.values)];
  const json = rows.map(
    ({ id, exact, big, at }) => `{"id":${id},"exact":${exact},"big":${big},"at":"${at}"}`,
  );
  const typed = rows.map(
    ({ id, exact, big, at }) => `(${id}, '${exact}'::DECIMAL(38,10), '${big}'::BIGINT, '${at}'::TIMESTAMP)`,
  );
  const files = {
    csv: delimited(table),
    lines: json.join('\n'),
    array: `[${json.join(',')}]`,
    parquet: await parquet(`FROM (VALUES ${typed.join(', ')}) AS t(id, exact, big, "at")`),
    xlsx: workbook({
      Sheet1: table.map((row, at) => (at ? [row[0], { digits: row[1] }, { digits: row[2] }, row[3]] : row)),
    }),
  };
  for (const [form, outcome] of Object.entries(await stagedByName(files, dataset, 't'))) {
    expect({ rows: valuesOf(outcome), warnings: outcome.warnings }, form).toEqual({ rows });
  }
});

test('a string column has a JSON number as written, and an object as its text', async () => {
  const notes = [
    '1234567890.123456789012',
    '1.10',
    '1e3',
    '-0',
    '7',
    '{"a":[1.0,"2.0"],"b":12345678901234567890}',
  ];
  const lines = notes.map((note, id) => `{"id": ${id}.0, "note": ${note}, "real": 1.50}`);
  const late = `${`{"id": 1, "note": "${'x'.repeat(2000)}"}\n`.repeat(600)}${lines[1]}`;
  const outcomes = await stagedByName({ lines: lines.join('\n'), late }, dataset, 't');
  expect(valuesOf(outcomes.lines)).toEqual(notes.map((note, id) => ({ id: String(id), note, real: '1.5' })));
  expect(outcomes.late.rows.at(-1)).toMatchObject({ _row: '601', note: '1.10' });
});

test('a date that its file has typed needs no format, and may be of any year', async () => {
  const files = {
    parquet: await parquet(
      "SELECT 1 AS id, DATE '9999-12-31' AS day, DATE '2024-03-02' AS european, DATE '2024-03-02' AS days",
    ),
    xlsx: workbook({
      Sheet1: [
        ['id', 'day', 'european', 'days'],
        [1, ...[2_958_465, 45_353, 45_353].map((days) => ({ days, format: 'date' }))],
      ],
    }),
  };
  for (const outcome of Object.values(await stagedByName(files, dataset, 't'))) {
    expect(valuesOf(outcome)).toEqual([
      { id: '1', day: '9999-12-31', european: '2024-03-02', days: '2024-03-02' },
    ]);
  }
});
