import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { withSession } from '../../lib/engines/duckdb/session.ts';
import { literal } from '../../lib/sql.ts';
import { COLUMNS, expectSameBothWays, parcels } from '../bronze/both-ways.ts';

// Every file is staged both ways, and the tolerant readers are the reference.

const SEED = Number(process.env.PITWALL_TEST_SEED ?? 16);
const NAMES = Object.keys(COLUMNS);
const SMALL = { minBytes: 0, pieceBytes: 700 };

const USUAL = {
  name: ['Ada', 'Bo Marsh', 'x', 'a,b', 'say "hi"', '17.50', ''],
  count: ['0', '7', '-3', '13', ''],
  weight: ['1.5', '0.25', '-12', '1.234', '17.0', '0.30000000000000004', ''],
  price: ['19.99', '0.10', '-3.50', '17.00', ''],
  paid: ['true', 'false', ''],
  day: ['2023-12-31', '2024-02-29', ''],
  sent: ['2024-03-02 15:00:00', '2024-03-02T15:00:00.123456Z', ''],
  note: ['fine', 'a;b|c', 'C:\\new', ''],
};

const NO_VALUE = ['NULL', 'NA', '\\N', 'nan', ' ', ' NULL', '-'];
const NUMBERS = [
  '1.5',
  '0x10',
  '1_000',
  '1e3',
  '1e-7',
  '+5',
  ' 5',
  '007',
  '5.',
  '1,5',
  '1,234',
  '1.234,5',
  '-0',
  '-0.0',
  'inf',
];
const TEXTS = [
  ' padded ',
  '\ttab',
  'two\nlines',
  'cr\r\nlf',
  'e\u0301',
  'é',
  '\u00a0nbsp',
  '\u3000',
  '日本',
  'None',
  '"',
  '\\"',
  '```',
];
const INSTANTS = [
  '2024-02-30',
  '2024-3-2',
  '02/03/2024',
  '13/02/2024',
  '0001-01-01',
  '20240302',
  'infinity',
  'epoch',
];
const ODD = {
  name: [...TEXTS, ...NO_VALUE, 'Total', 'TotalEnergies', 'name'],
  id: [...NUMBERS, ...NO_VALUE, '', '9223372036854775808', '9007199254740993'],
  count: [...NUMBERS, ...NO_VALUE, '2147483648', '5.0'],
  weight: [...NUMBERS, ...NO_VALUE, '123456789012345678901234', '1e400'],
  price: [...NUMBERS, ...NO_VALUE, '5', '-0.00', '01.50', '1.005', '1.5000', '12345678.00', '$1,234.50'],
  paid: [...NO_VALUE, 'TRUE', 'yes', 'tru', '2', '1.0', '0'],
  day: [...INSTANTS, ...NO_VALUE, '2024-03-02 23:30:00-05:00', '2024-03-02 00:00:00'],
  sent: [
    ...INSTANTS,
    ...NO_VALUE,
    '2024-03-02 24:00:00',
    '2024-03-02 15:00:61',
    '2024-03-02 15:00:00.1234567',
    '2024-03-02 15:00:00+02',
  ],
  note: [...TEXTS, ...NO_VALUE, 'Note'],
};

const oddCell = fc
  .constantFrom(...NAMES)
  .chain((name) => fc.constantFrom(...ODD[name]).map((text) => ({ [name]: text })));
const usualRow = fc.record(
  Object.fromEntries(Object.entries(USUAL).map(([name, texts]) => [name, fc.constantFrom(...texts)])),
);

/** A dozen rows, with odd values in one early row and in the last. */
const table = fc
  .tuple(
    fc.array(usualRow, { minLength: 12, maxLength: 12 }),
    fc.option(oddCell, { freq: 2 }),
    fc.array(oddCell, { maxLength: 3 }),
  )
  .map(([rows, early, last]) =>
    rows.map((row, at) =>
      Object.assign({ id: String(at), ...row }, at === 2 && early, ...(at === 11 ? last : [])),
    ),
  );

const header = fc.oneof(
  { weight: 2, arbitrary: fc.constant(NAMES) },
  fc.shuffledSubarray([...NAMES, 'extra'], { minLength: NAMES.length }),
);

const rarely = (...values) => fc.oneof({ weight: 5, arbitrary: fc.constant('') }, fc.constantFrom(...values));

const csv = fc
  .record({
    rows: table,
    names: header,
    delimiter: fc.constantFrom(',', ',', ';', '\t', '|'),
    end: fc.constantFrom('\n', '\r\n'),
    quotesAll: fc.boolean(),
    start: rarely('\ufeff', 'Parcels by day\n'),
    stray: rarely('blank', 'empty', 'header', 'total', 'short', 'long', 'other end'),
    ends: fc.nat(2),
  })
  .map(({ rows, names, delimiter, end, quotesAll, start, stray, ends }) => {
    const cell = (text = 'more') =>
      quotesAll || /["\r\n]/.test(text) || text.includes(delimiter)
        ? `"${text.replaceAll('"', '""')}"`
        : text;
    const line = (cells) => cells.map(cell).join(delimiter);
    const lines = [line(names), ...rows.map((row) => line(names.map((name) => row[name])))];
    const empty = names.map(() => '');
    const strays = {
      ...{
        blank: '',
        empty: line(empty),
        header: line(names.toReversed()),
        total: line(['Total', ...empty.slice(2), '9']),
      },
      ...{
        short: line(['a', '77']),
        long: lines[1] + delimiter,
        'other end': lines[1] + (end === '\n' ? '\r' : '\n'),
      },
    };
    if (stray) lines.splice(-1, 0, strays[stray]);
    return start + lines.join(end) + end.repeat(ends);
  });

const jsonLines = fc
  .record({
    rows: table,
    names: header,
    space: fc.constantFrom('', ' '),
    bareText: fc.boolean(),
    nothing: fc.constantFrom('null', 'null', undefined, '""'),
    extra: fc.constantFrom('1', '{"id": [1.50, {"note": "}"}]}'),
    stray: rarely(
      '\n',
      '{"id": 5',
      '{"id": 5, "id": 6}',
      '{"id": 5, "late": 1}',
      '{"id": 5, "note": {"a": 1.0}}',
      '[{"id": 5}]',
      '{}',
      '{"id": 5, "note": "\\ud800\\u004eone"}',
    ),
    ends: fc.nat(2),
  })
  .map(({ rows, names, space, bareText, nothing, extra, stray, ends }) => {
    function value(name, text) {
      if (name === 'extra' || text === '') return name === 'extra' ? extra : nothing;
      const isBare =
        /^(true|false|-?(0|[1-9]\d*)(\.\d+)?(e-?\d+)?)$/.test(text) &&
        (bareText || COLUMNS[name] !== 'string');
      return isBare ? text : JSON.stringify(text);
    }
    const lines = rows.map((row) => {
      const members = names.flatMap((name) =>
        value(name, row[name]) ? `"${name}":${space}${value(name, row[name])}` : [],
      );
      return `{${members.join(`,${space}`)}}`;
    });
    if (stray) lines.splice(-1, 0, stray);
    return lines.join('\n') + '\n'.repeat(ends);
  });

const TYPES = {
  name: ['VARCHAR'],
  id: ['BIGINT', 'INTEGER', 'UBIGINT', 'DOUBLE'],
  count: ['INTEGER', 'BIGINT', 'DECIMAL(9,1)', 'VARCHAR'],
  weight: ['DOUBLE', 'FLOAT', 'DECIMAL(12,4)', 'BIGINT'],
  price: ['DECIMAL(9,2)', 'DECIMAL(18,1)', 'DECIMAL(18,3)', 'DOUBLE', 'INTEGER'],
  paid: ['BOOLEAN', 'INTEGER'],
  day: ['DATE', 'TIMESTAMP', 'VARCHAR'],
  sent: ['TIMESTAMP', 'TIMESTAMPTZ', 'TIMESTAMP_NS', 'TIMESTAMP_MS', 'DATE'],
  note: ['VARCHAR'],
  extra: ['VARCHAR'],
};

const otherType = fc
  .constantFrom(...NAMES)
  .chain((name) => fc.constantFrom(...TYPES[name]).map((type) => ({ [name]: type })));

const parquetSelect = fc
  .tuple(table, header, fc.array(otherType, { maxLength: 2 }))
  .map(([rows, names, others]) => {
    const types = Object.assign({}, ...others);
    const values = rows.map((row) => `(${names.map((name) => literal(row[name] ?? 'more'))})`);
    const typed = names.map((name) => `TRY_CAST(${name} AS ${types[name] ?? TYPES[name][0]}) AS ${name}`);
    return `SELECT ${typed} FROM (VALUES ${values}) AS rows (${names})`;
  });

const parquetFiles = (selects: string[]) =>
  withSession(async (session) => {
    const paths = selects.map(() => session.scratchPath());
    await session.run(
      selects.map((select, at) => `COPY (${select}) TO '${paths[at]}' (FORMAT parquet)`).join(';'),
    );
    return paths.map((path) => readFileSync(path));
  });

/** Some of the folders give a column a value. */
const named = (contents, extension) =>
  Object.fromEntries(
    contents.map((content, at) => [`${at}/${at % 7 === 0 ? 'count=4/' : ''}parcels.${extension}`, content]),
  );

const share = ({ ways }, ...wanted) =>
  Object.values(ways).filter((way) => wanted.includes(way)).length / Object.keys(ways).length;

const SOURCES = [
  ['by default', {}, 60],
  ['as written', { verbatim: true }, 20],
  [
    'as text alone',
    {
      columns: Object.fromEntries(NAMES.map((name) => [name, 'string'])),
      derived: { year: '2024' },
      invalid: {},
    },
    20,
  ],
];

test.each(SOURCES)('CSV that is read %s gives the same both ways', async (_, options, numRuns) => {
  const files = named(fc.sample(csv, { seed: SEED + numRuns + _.length, numRuns }), 'csv');
  expect(share(await expectSameBothWays(files, SMALL, parcels(options)), 'direct')).toBeGreaterThan(0.5);
});

test.each(SOURCES)('JSON Lines that are read %s give the same both ways', async (_, options, numRuns) => {
  const files = named(fc.sample(jsonLines, { seed: SEED + numRuns + _.length, numRuns }), 'jsonl');
  const sizes = { ...SMALL, pieceBytes: 1400 };
  expect(share(await expectSameBothWays(files, sizes, parcels(options)), 'direct')).toBeGreaterThan(0.5);
});

test.each(SOURCES)('Parquet that is read %s gives the same both ways', async (_, options, numRuns) => {
  const files = named(
    await parquetFiles(fc.sample(parquetSelect, { seed: SEED + numRuns + _.length, numRuns })),
    'parquet',
  );
  const direct = await expectSameBothWays(files, SMALL, parcels(options));
  expect(share(direct, 'direct', 'copied')).toBeGreaterThan(0.8);
  if (!options.columns) expect(share(direct, 'copied')).toBeGreaterThan(0.2);
});

test('one odd value on the last line of a large file is read as it would be in a small one', async () => {
  const line = (id, odd = {}) => {
    const row = {
      name: 'Ada',
      id,
      count: 7,
      weight: 1.234,
      price: 19.99,
      paid: true,
      day: '2024-02-03',
      sent: '',
      note: 'n'.repeat(150),
    };
    return Object.values({ ...row, ...odd }).join(';');
  };
  const body = [NAMES.join(';'), ...Array.from({ length: 12_000 }, (_, id) => line(id))].join('\n');
  const odd = [
    { count: '1.5' },
    { count: '0x10' },
    { count: '1_000' },
    { price: '1.005' },
    { weight: '1.234,5' },
    { day: '2024-02-30' },
    { name: 'NULL' },
    { note: ' padded ' },
  ];
  const files = named(
    odd.map((each) => `${body}\n${line(-1, each)}\n`),
    'csv',
  );
  const direct = await expectSameBothWays(files, { pieceBytes: 2 ** 20 });
  expect(share(direct, 'direct')).toBe(1);
});
