import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { dialectFault } from '../../lib/bronze/file-kind.ts';
import { parquet } from './parquet.ts';
import { own, staged, stagedByName, valuesOf } from './staging.ts';
import { workbook } from './workbook.ts';

const columns = { id: 'int', name: 'string', amount: 'double' } as const;
const source = (options = {}) => own({ t: { columns, key: ['id'], ...options } });
const read = (files, options?) => stagedByName(files, source(options), 't');
const ROWS = [
  { id: '1', name: 'Ann Lee', amount: '5.0' },
  { id: '2', name: 'Bo', amount: '6.0' },
];

function expectAll(outcomes, rows = ROWS) {
  for (const [name, outcome] of Object.entries(outcomes)) {
    expect({ ...outcome, rows: valuesOf(outcome) }, name).toEqual({ rows });
  }
}

describe('delimiters', () => {
  test('a space or Ctrl-A is found where the usual ones give no declared column', async () => {
    expectAll(
      await read({
        space: 'v id name amount\n2 1 "Ann Lee" 5\n2 2 Bo 6\n',
        'lined up': ' id  name       amount\n  1  "Ann Lee"       5\n  2  Bo              6 \n',
        'Ctrl-A': 'id\x01name\x01amount\n1\x01Ann Lee\x015\n2\x01Bo\x016\n',
        'a title with spaces': 'The id name and amount of each\nid,name,amount\n1,Ann Lee,5\n2,Bo,6\n',
      }),
    );
  });

  test('a row that has lost a cell between spaces is refused, not shifted', async () => {
    const { file } = await read({ file: 'id  name  amount\n1         5\n' });
    expect(file.rejected).toMatch(/^Line 2 has 2 cells for 3 columns, and spaces do not show/);
  });

  test('any one character can be declared', async () => {
    const text = 'id§name§amount\n1§"a§b"§5\n2§¢, ©§6\n';
    const { file } = await read({ file: text }, { delimiter: '§' });
    expect(file.rows.map(({ name }) => name)).toEqual(['a§b', '¢, ©']);
  });
});

describe('header: false', () => {
  test('columns stand in their declared order, under any delimiter', async () => {
    const files = {
      comma: '1,Ann Lee,5\n2,Bo,6\n',
      'a delimiter after each row': '1|Ann Lee|5|\n2|Bo|6|\n',
      hive: gzipSync('1\x01Ann Lee\x015\n2\x01Bo\x016\n'),
      space: '1 "Ann Lee" 5\n2 Bo 6\n',
      xlsx: workbook({
        Sheet1: [
          [1, 'Ann Lee', 5],
          [2, 'Bo', 6],
        ],
      }),
    };
    expectAll(await read(files, { header: false }));
  });

  test('a file with fewer columns gets a warning, and one with more is refused', async () => {
    const { fewer, more } = await read({ fewer: '1,Ann B Lee\n', more: '1,Ann,5,x\n' }, { header: false });
    expect(fewer).toMatchObject({
      rows: [{ name: 'Ann B Lee' }],
      warnings: [expect.stringMatching(/^It lacks amount/)],
    });
    expect(more.rejected).toMatch(/^Line 1 has 4 cells for 3 columns/);
  });
});

describe('encodings', () => {
  const stored = (hex: string) =>
    Buffer.concat([Buffer.from('id,amount,name\n1,5,'), Buffer.from(hex, 'hex')]);

  test('each source reads its own, even in a file that is told by its columns', async () => {
    const encodings = { a: 'windows-1250', b: 'shift_jis', c: 'latin1' };
    const sources = Object.entries(encodings).map(([name, encoding]) => [
      name,
      { columns: { ...columns, [`only_${name}`]: { type: 'int', optional: true } }, encoding },
    ]);
    const files = await staged(
      {
        'a.csv': stored('a3f3649f'),
        // The second byte of the last character is that of a backslash.
        'b.csv': stored('938c8b9e955c'),
        'c.csv': stored('809394'),
        'a/marked.csv': '\ufeffid,amount,name\n1,5,Łódź',
        'export.csv': Buffer.concat([
          Buffer.from('id,amount,only_b,name\n1,5,0,'),
          Buffer.from('938c8b9e', 'hex'),
        ]),
        'a/plain.csv': 'id,amount,name\n1,5,é',
        'b/cut.csv': stored('93'),
      },
      own(Object.fromEntries(sources)),
    );
    const names = ['a.csv', 'b.csv', 'c.csv', 'a/marked.csv', 'export.csv'].map(
      (path) => files[path].rows[0]?.name,
    );
    expect(names).toEqual(['Łódź', '東京表', '€“”', 'Łódź', '東京']);
    expect(files['a/plain.csv'].warnings).toEqual([
      expect.stringMatching(/read as windows-1250.*looks like UTF-8/),
    ]);
    expect(files['b/cut.csv'].rejected).toMatch(/^It is not valid shift_jis/);
  });
});

describe('strings', () => {
  const names = ['None', 'null', '', ' x ', 'e\u0301\u00a0\r\n', '\\N'];
  const typed = async () => ({
    json: JSON.stringify([...names, null].map((name, id) => ({ id, name, amount: ' 5 ' }))),
    parquet: await parquet(
      `SELECT unnest(range(7)) AS id, unnest([${names.map((name) => `'${name}'`)}, NULL]) AS name, ' 5 ' AS amount`,
    ),
  });

  test('verbatim: true keeps them as written', async () => {
    const csv = 'id,name,amount\n 1 , x , 5\n2," y ",5\n3,None,None\n4,,5\n5,\\N,5\n,"a\rb",5\n';
    const { file, ...others } = await read({ file: csv, ...(await typed()) }, { verbatim: true });
    expect(file.rows.map(({ name }) => name)).toEqual([' x ', ' y ', 'None', undefined, undefined, 'a\rb']);
    expect(file.rows[0]).toMatchObject({ id: '1', amount: '5.0' });
    expectAll(
      others,
      [...names, undefined].map((name, id) => ({ id: String(id), name, amount: '5.0' })),
    );
  });

  test('otherwise a warning counts those that became NULL', async () => {
    const { csv, ...others } = await read({ csv: 'id,name,amount\n1,None,5\n', ...(await typed()) });
    expect(csv.warnings).toEqual([expect.stringMatching(/^In name, the string "None" became NULL/)]);
    for (const { rows, warnings } of Object.values(others)) {
      expect(rows.flatMap(({ name }) => name ?? [])).toEqual(['x', 'é']);
      expect(warnings).toEqual([
        expect.stringMatching(/^In name, the string "null" \(and 3 more\) .* `verbatim: true`/),
      ]);
    }
  });

  test('verbatim: false says that this is meant', async () => {
    const outcomes = Object.values(await read(await typed(), { verbatim: false }));
    expect(outcomes.map(({ warnings }) => warnings)).toEqual([undefined, undefined]);
  });
});

test('a row that begins with "Total" is never dropped in silence where it could be data', async () => {
  const dataset = own({ t: { columns: { firm: 'string', land: 'string', sales: 'int' } } });
  const table = (...rows: string[]) => ['firm,land,sales', ...rows, ''].join('\n');
  const files = {
    footer: table('BP,UK,1', 'Total,,1'),
    within: table('Total,,2', 'BP,UK,1'),
    described: table('BP,UK,1', 'Total,France,'),
    full: table('BP,UK,1', 'Total,France,2'),
    json: '[{"firm": "BP", "land": "UK", "sales": 1}, {"firm": "Total", "land": null, "sales": 2}]',
  };
  const outcomes = Object.values(await stagedByName(files, dataset, 't'));
  expect(
    outcomes.map(({ rows, warnings }) => [rows.map(({ firm }) => firm).join(), warnings?.join()]),
  ).toEqual([
    ['BP', expect.stringMatching(/^Line 3 was left out as a row of totals: Total,,1/)],
    ['Total,BP', expect.stringMatching(/^Line 2 begins with "Total" and was read as data/)],
    ['BP,Total', expect.stringMatching(/^Line 3 begins with "Total"/)],
    ['BP,Total', undefined],
    ['BP,Total', undefined],
  ]);
});

test('nor is it where the first column has a parser of its own', async () => {
  const dataset = own({
    t: { columns: { firm: { type: 'string', parse: 'upper(:text)' }, land: 'string' } },
  });
  const { file } = await stagedByName({ file: 'firm,land\nTotal,\nbp,UK\n' }, dataset, 't');
  expect(file.rows.map(({ firm }) => firm)).toEqual(['TOTAL', 'BP']);
});

test('in a table of one column, a value may equal its name', async () => {
  const { file } = await stagedByName(
    { file: 'word\na\nword\n' },
    own({ t: { columns: { word: 'string' } } }),
    't',
  );
  expect(valuesOf(file)).toEqual([{ word: 'a' }, { word: 'word' }]);
});

test.each([
  [{ delimiter: '||' }, /one character/],
  [{ delimiter: '"' }, /other than a double quote/],
  [{ encoding: 'ebcdic' }, /Node does not know/],
  [{ files: ['/data/*.csv'] }, /below the dataset's bronze folder/],
  [{ records: 'data.' }, /keys with dots/],
])('%j is refused with its remedy', (options, message) => expect(dialectFault(options)).toMatch(message));
