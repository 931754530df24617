import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { mostTelling } from '../../lib/bronze/warnings.ts';
import { describeRun } from '../../lib/cli/summary.ts';
import { testLake } from '../support/lake.ts';
import { loadOwn } from '../support/own-dataset.ts';
import { expectSameBothWays } from './both-ways.ts';
import { delimited } from './forms.ts';
import { parquet } from './parquet.ts';
import { own, staged, stagedByName, valuesOf } from './staging.ts';
import { workbook } from './workbook.ts';

const source = (columns, options = {}) =>
  own({ t: { files: '**', columns: { id: 'int', ...columns }, key: ['id'], ...options } });

/** Written by pyarrow, since DuckDB cannot write these types. */
const fixture = (name) => readFileSync(new URL(`fixtures/${name}.parquet`, import.meta.url));

const messagesOf = ({ warnings }) => warnings.map((each) => JSON.parse(each).message);

test('the run that loses a value prints its file, its column and the value', async () => {
  const lake = testLake(
    await loadOwn({
      sources: { usage: { columns: { id: 'int', hours: 'int', account: 'long' }, key: ['id'] } },
      tables: { used: { sql: 'SELECT * FROM staged_usage' } },
    }),
  );
  expect(describeRun(await lake.load({ 'usage_1.csv': 'id,hours,account\n1,2,712\n' }))).not.toMatch(
    /warning/i,
  );

  const summary = await lake.load({
    'usage_2.csv': 'id,hours,account\n2,1.5,00012\n3,x,5\nfour,1,1\n5,1,1\n6,1,1\n',
  });
  expect(describeRun(summary).match(/^Warning.*?\. /gm)).toEqual([
    'Warning for usage_2.csv: Row 1, account: "00012" lost its leading zeros. ',
    `Warning for usage_2.csv: Row 1, hours: "1.5" (and 1 more) does not fit the column's type, and became NULL. `,
    `Warning for usage_2.csv: Row 3, id: "four" does not fit the column's type, and its row is quarantined. `,
  ]);
});

test('a fault of many files leaves room for the fault of one', () => {
  const many = Array.from({ length: 50 }, (_, row) => ({
    cause: `Row ${row}, c1: "0${row}" lost its zeros.`,
  }));
  const one = { cause: 'Row 1, c2: "01" lost its zeros.' };
  expect(mostTelling([...many, one], 3)).toEqual([many[0], many[1], one]);
});

describe('a value that changes is named in every format, whichever way the file is read', () => {
  const CASES = {
    whole: ['int', '7', '1.5', 'became NULL'],
    large: ['int', '7', '3000000000', 'became NULL'],
    flag: ['boolean', 'true', 'so", "so', 'became NULL'],
    european: [{ type: 'date', format: '%d/%m/%Y' }, '02/03/2024', 'May', 'became NULL'],
    account: ['long', '0', '000012345', 'lost its leading zeros'],
    code: ['decimal(9,2)', '0.50', '-01.50', 'lost its leading zeros'],
    section: ['double', '0.001', '007.1', 'lost its leading zeros'],
    price: ['decimal(9,2)', '1.50', '0.125', 'was rounded to 0.13'],
    serial: ['double', '9007199254740992', '9007199254740993', 'was rounded to 9007199254740992'],
    seconds: ['double', '0.30000000000000004', '1700000000.123456789', 'was rounded to 1700000000.1234567'],
    at: ['timestamp', '2024-03-02 15:04:05.123456000', '2024-03-02 15:04:05.123456789', 'was cut to micro'],
    logged: [
      { type: 'timestamp', format: '%Y-%m-%d %H:%M:%S.%n' },
      '2024-03-02 15:04:05.123456000',
      '2024-03-02 15:04:05.123456789',
      'was cut to micro',
    ],
    day: ['date', '2024-03-02T00:00:00Z', '2024-03-02T23:30:00-05:00', 'was cut to the day 2024-03-03'],
    medal: ['string', 'Gold', 'None', 'became NULL'],
  };
  const names = Object.keys(CASES);
  const dataset = source(Object.fromEntries(names.map((name) => [name, CASES[name][0]])));
  const rows = [1, 2, 1, 1, 2].map((kind, at) => [String(at + 1), ...names.map((name) => CASES[name][kind])]);
  const header = ['id', ...names];
  const asJson = (cell) => (/^-?(0|[1-9]\d*)(\.\d+)?$/.test(cell) ? cell : JSON.stringify(cell));

  test('CSV, JSON Lines, Parquet and xlsx', async () => {
    const values = rows.map((row) => `(${row.map((cell) => `'${cell}'`)})`);
    const files = {
      csv: delimited([header, ...rows]),
      json: rows.map((row) => `{${row.map((cell, at) => `"${header[at]}":${asJson(cell)}`)}}\n`).join(''),
      parquet: await parquet(`FROM (VALUES ${values}) AS t(${header.map((name) => `"${name}"`)})`),
      xlsx: workbook({ Sheet1: [header, ...rows] }),
    };
    const { outcomes, ways, parts } = await expectSameBothWays(
      files,
      { minBytes: 0, pieceBytes: 400 },
      dataset,
    );
    expect(ways).toEqual({ csv: 'direct', json: 'direct', parquet: 'direct', xlsx: 'tolerant' });
    expect(parts.csv).toBeGreaterThan(1);
    for (const outcome of Object.values(outcomes)) {
      const messages = messagesOf(outcome);
      expect(messages).toHaveLength(names.length);
      for (const name of names) {
        const [, , written, change] = CASES[name];
        const subject = name === 'medal' ? 'In medal, the string' : `Row 2, ${name}:`;
        expect(
          messages.find((each) => each.includes(`${subject} "${written}" (and 1 more)`)),
          name,
        ).toContain(change);
      }
    }
  });

  test("Parquet's own types are copied only if no value changes", async () => {
    const typed = (serial, at) =>
      parquet(`SELECT 1 AS id, ${serial}::BIGINT AS serial, '${at}'::TIMESTAMP_NS AS "at"`);
    const files = {
      clean: await typed(12, '2024-03-02 15:04:05.123456'),
      long: await typed(9007199254740993n, '2024-03-02 15:04:05'),
      fine: await typed(12, '2024-03-02 15:04:05.000000001'),
    };
    const dataset = source({ serial: 'double', at: 'timestamp' });
    const { outcomes, ways } = await expectSameBothWays(files, { minBytes: 0 }, dataset);
    expect(ways).toEqual({ clean: 'copied', long: 'direct', fine: 'direct' });
    expect(Object.keys(files).map((name) => messagesOf(outcomes[name]))).toEqual([
      [],
      [expect.stringContaining('serial: "9007199254740993" was rounded')],
      [expect.stringContaining('at: "2024-03-02 15:04:05.000000001" was cut')],
    ]);
  });
});

test('a day above 12 in one piece of a large file settles the dates of the others', async () => {
  const lines = Array.from({ length: 40 }, (_, id) => `${id},${id === 39 ? 13 : 2}/03/2024,03/13/2024\n`);
  const dataset = source({ sent: 'date', paid: 'date' });
  const { outcomes, ways } = await expectSameBothWays(
    { file: `id,sent,paid\n${lines.join('')}` },
    { minBytes: 0, pieceBytes: 300 },
    dataset,
  );
  expect(ways.file).toBe('direct');
  expect(outcomes.file.rows.first[0]).toContain('2024-03-02, 2024-03-13');
});

test('no double gets a warning, however a program prints it', async () => {
  const doubles = fc.sample(
    fc.oneof(
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      fc.integer().map((n) => n / 7),
    ),
    { seed: 23, numRuns: 300 },
  );
  const cells = doubles.flatMap((value) => [String(value), value.toPrecision(17), value.toExponential(18)]);
  const csv = ['id,real', ...cells.map((cell, id) => `${id},${cell}`)].join('\n');
  const { file } = await staged({ file: csv }, source({ real: 'double' }));
  expect(file.warnings).toBeUndefined();
  expect(file.rows.map(({ real }) => Number(real) + 0)).toEqual(cells.map((cell) => Number(cell) + 0));
});

test('zeros that only pad a number need no warning', async () => {
  const padded = (type) => ({ type, format: 'zero_padded' });
  const dataset = source({
    a: padded('int'),
    b: padded('double'),
    c: padded('decimal(5,1)'),
    year: 'int',
    month: 'int',
  });
  const files = await staged({ 'month=01/t.csv': 'id,a,b,c,year\n1,007,00.5,01.5,0000\n' }, dataset);
  expect(files['month=01/t.csv']).toEqual({
    rows: [{ _row: '1', id: '1', a: '7', b: '0.5', c: '1.5', year: '0', month: '1' }],
  });
});

describe('Parquet', () => {
  test('nanoseconds with a zone are cut with a warning in a timestamp, and kept in a string', async () => {
    const file = fixture('zoned-nanoseconds');
    const columns = { at: 'timestamp', whole: 'timestamp', trip_end: 'timestamp' };
    for (const sizes of [{}, { wholeParquetBytes: 0, pieceBytes: 1 }]) {
      const { outcomes } = await expectSameBothWays({ file }, { minBytes: 0, ...sizes }, source(columns));
      expect(messagesOf(outcomes.file)).toEqual(
        ['at', 'trip_end'].map((name) =>
          expect.stringContaining(`Row 2, ${name}: "2024-03-02 15:04:05.123456001+00" (and 1 more) was cut`),
        ),
      );
    }
    const texts = await staged({ file }, source({ at: 'string', took: 'string' }));
    expect(valuesOf(texts.file)).toEqual([
      { id: '1', at: '2024-03-02 15:04:05+00', took: '90.0' },
      { id: '2', at: '2024-03-02 15:04:05.123456001+00', took: '0.000000001' },
      { id: '3', at: '2024-03-02 15:04:05.123456002+00', took: '123456789.123456789' },
    ]);
  });

  test('nanoseconds in INT96 are cut with a warning', async () => {
    const { outcomes } = await expectSameBothWays(
      { file: fixture('int96') },
      { minBytes: 0 },
      source({ at: 'timestamp' }),
    );
    expect(outcomes.file.rows.last).toContain('2024-03-02 15:04:05.123456');
    expect(messagesOf(outcomes.file)).toEqual([
      expect.stringContaining('Row 2, at: "15:04:05.123456001" (and 1 more) was cut to microseconds'),
    ]);
  });

  test('a decimal of more than 38 digits is named, and refused where DuckDB would misread it', async () => {
    const read = async (columns) => (await staged({ file: fixture('long-decimal') }, source(columns))).file;
    expect(await read({ of76: 'double' })).toMatchObject({
      rows: [{ of76: '1.5' }],
      warnings: [expect.stringMatching(/^of76 is a decimal of more than 38 digits, .* 1\.5 /)],
    });
    expect((await read({ of50: 'double' })).rejected).toMatch(
      /^Its column of50 is a decimal of more than 38/,
    );
  });

  const NAMES = [
    ['file_index'],
    ['File_Row_Number'],
    ['filename', 'rowid', '_file', '_row', '_path', '_bad_line', '_cells', '_0', '_1', '_parquet'],
  ];

  test.each([false, true])("a column's name changes no row's file or number (read: %s)", async (isRead) => {
    const read = isRead ? ['file_index', 'file_row_number', 'filename', 'rowid'] : [];
    const [files, expected] = [{}, {}];
    for (const names of NAMES) {
      const taken = names.map((name) => name.toLowerCase()).filter((name) => read.includes(name));
      for (const path of [`1/${names[0]}.parquet`, `2/${names[0]}.parquet`]) {
        const odd = names.map((name) => `9 AS "${name}"`);
        files[path] = await parquet(`SELECT ${odd}, range::INT AS id, '${path}' AS v FROM range(1, 4)`);
        const nines = Object.fromEntries(taken.map((name) => [name, '9']));
        expected[path] = { rows: ['1', '2', '3'].map((id) => ({ _row: id, id, v: path, ...nines })) };
      }
    }
    const columns = Object.fromEntries(read.map((name) => [name, { type: 'int', optional: true }]));
    const dataset = source({ v: 'string', ...columns });
    await expectSameBothWays(files, { minBytes: 0 }, dataset);
    expect(await staged(files, dataset)).toEqual(expected);
  });
});

test('a cell of xlsx has its text once, without phonetic guides', async () => {
  const cells = [
    ['inlineStr', '<v>4.0</v><is><t>4.</t></is>', '4.'],
    ['inlineStr', '<is><t>4.1a</t></is><v>4.1</v>', '4.1a'],
    ['inlineStr', '<v>only a value</v>', 'only a value'],
    ['inlineStr', '<is><r><rPr><b/></rPr><t>bo</t></r>\n<r><t>ld</t></r></is>', 'bold'],
    ['inlineStr', '<is><t>東京</t><rPh sb="0" eb="2"><t>トウキョウ</t></rPh></is>', '東京'],
    ['s', '<v>0</v><is><t>stale</t></is>', 'id'],
    ['str', '<f>A1</f><v>result</v>', 'result'],
    ['b', '<v>true</v>', 'true'],
  ];
  const book = workbook({ Sheet1: [['id', 'v'], ...cells.map(([type, xml], id) => [id, { type, xml }])] });
  const outcome = (await stagedByName({ book }, source({ v: 'string' }))).book;
  expect(outcome.rows.map(({ v }) => v)).toEqual(cells.map(([, , text]) => text));
});

describe('text that is not UTF-8', () => {
  const stored = (text) => Buffer.from(text, 'latin1');
  const dataset = (options) => source({ name: 'string' }, options);

  test('is read as Windows-1252, and the warning quotes a word', async () => {
    const files = await staged(
      {
        czech: stored('id,name\n1,Bach\n2,A. Dvo\xf8\xe1k\n'),
        json: stored('[{"id": 1, "name": "\x805 \x93net\x94"}]'),
        mixed: Buffer.concat([Buffer.from('id,name\n1,Łódź\n'), stored('2,K\xf6ln\n')]),
        late: Buffer.concat([
          Buffer.from(`id,name\n${`1,${'é'.repeat(999)}\n`.repeat(600)}`),
          stored('2,K\xf6ln\n'),
        ]),
        unread: stored('id,name,ma\xdfe\n1,Bach,2\n'),
      },
      dataset(),
    );
    const seen = ({ rows, warnings }) => [
      rows.at(-1).name,
      ...warnings.map((each) => each.split(' is not UTF-8, and was read as windows-1252. Give')[0]),
    ];
    expect(Object.fromEntries(Object.entries(files).map(([name, file]) => [name, seen(file)]))).toEqual({
      czech: ['A. Dvoøák', 'Row 2, name: "Dvoøák"'],
      json: ['€5 “net”', 'Row 1, name: "€5"'],
      mixed: ['Köln', 'Row 2, name: "Köln"'],
      late: ['Köln', 'Row 601, name: "Köln"'],
      unread: ['Bach', 'Line 1: "maße"'],
    });
    expect(files.mixed.rows[0].name).toBe('Łódź');
  });

  test('gets no warning once its encoding is declared', async () => {
    const { file } = await staged(
      { file: stored('id,name\n1,Dvo\xf8\xe1k\n') },
      dataset({ encoding: 'windows-1250' }),
    );
    expect(file).toEqual({ rows: [{ _row: '1', id: '1', name: 'Dvořák' }] });
  });
});
