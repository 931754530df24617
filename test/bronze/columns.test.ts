import { beforeAll, describe, expect, test } from 'vitest';
import { parquet } from './parquet.ts';
import { own, type Staged, stagedByName, valuesOf } from './staging.ts';

const dataset = own({
  t: {
    columns: {
      id: 'int',
      buyer: { type: 'string', from: ['customer.login', 'user'] },
      ship_city: 'string',
      user_id: { type: 'string', optional: true },
      ano: { type: 'int', optional: true },
      growth: { type: 'double', from: 'Growth %', optional: true },
    },
    key: ['id'],
  },
});
const ROWS = [
  { id: '1', buyer: 'ann', ship_city: 'Oslo' },
  { id: '2', buyer: 'bo' },
];
const row = (rest: object) => JSON.stringify({ id: 1, user: 'ann', ship_city: 'Oslo', ...rest });

describe('columns', () => {
  let files: Record<string, Staged>;
  beforeAll(async () => {
    const contents = {
      json: '{"id":1,"customer":{"Login":"ann"},"user":"x","ship":{"city":"Oslo"}}\n{"id":2,"customer":null,"user":"bo"}',
      csv: 'id,customer.login,user,ship.city\n1,ann,x,Oslo\n2,,bo,\n',
      parquet: await parquet(
        "FROM (VALUES (1, {'login': 'ann'}, 'x', {'city': 'Oslo'}), (2, NULL, 'bo', NULL)) AS t(id, customer, \"user\", ship)",
      ),
      renamed: 'id,user,size,shipping_city\n1,ann,2,Oslo\n',
      deeper: '{"id":1,"kind":"a","ship_city":"Oslo","order":{"user":"ann"}}',
      'renamed in Parquet': await parquet('SELECT 1 AS id, \'ann\' AS "user"'),
      late: `${`{"id":1,"user":"${'x'.repeat(2000)}"}\n`.repeat(600)}${row({})}`,
      exact: row({ userId: 'A', user_id: 'B' }),
      clash: row({ userId: 'A', UserID: 'B' }),
      apart: `${row({ userId: 'A' })}\n${row({ UserID: 'B' })}`,
      'flat and nested': row({ ship: { city: 'Bergen' } }),
      'line breaks': 'id,"Ship\r\nCity","A ""long""\nnote",user\n1,Oslo,,ann\n',
      accents: 'ID,Usér,Ship City,Año\n1,ann,Oslo,2024\n',
      'with and without': 'id,user,ship_city,año,ano,Growth,Growth %\n1,ann,Oslo,1,2,3,4\n',
    };
    files = await stagedByName(contents, dataset, 't');
  });

  test.each(['json', 'csv', 'parquet'])(
    'are found within %s by the first of their names that has a value',
    (form) => {
      expect({ ...files[form], rows: valuesOf(files[form]) }).toEqual({ rows: ROWS });
    },
  );

  test('that a file lacks get a warning with the nearest unread one, unless they are optional', () => {
    expect(['renamed', 'deeper', 'renamed in Parquet', 'late'].map((name) => files[name].warnings)).toEqual([
      [expect.stringMatching(/^It lacks ship_city \(the nearest unread column is shipping_city\), which t/)],
      [expect.stringMatching(/^It lacks buyer \(the nearest unread column is order\.user\)/)],
      [expect.stringMatching(/^It lacks ship_city, which t reads as NULL/)],
      undefined,
    ]);
  });

  test('that two JSON keys could be go to the exact name, else the file is refused', () => {
    expect(files.exact.rows).toMatchObject([{ user_id: 'B' }]);
    expect(files['flat and nested'].rows).toMatchObject([{ ship_city: 'Oslo' }]);
    expect(files.apart.rows).toMatchObject([{ user_id: 'A' }, { user_id: 'B' }]);
    expect(files.clash.rejected).toMatch(/^Its keys "userId" and "UserID" are both user_id/);
  });

  test('may have line breaks in their names', () => {
    expect(valuesOf(files['line breaks'])).toEqual([ROWS[0]]);
  });

  test('are matched without their accents, unless only those tell two apart', () => {
    expect(files.accents.rows).toMatchObject([{ buyer: 'ann', ano: '2024' }]);
    expect(files['with and without'].rows).toMatchObject([{ ano: '2', growth: '4.0' }]);
  });
});

test('the columns of a wide source are typed, doubted and quoted as those of a narrow one', async () => {
  const kinds = [
    ['string', 'NULL', undefined],
    ['decimal(9,2)', '$1,234.50', '1234.50'],
    ['date', '13/03/2024', '2024-03-13'],
    ['boolean', 'yes', 'true'],
  ];
  const wide = Array.from({ length: 120 }, (_, place) => [`c${place}`, ...kinds[place % 4]]);
  const columns = { id: 'int', ...Object.fromEntries(wide.map(([name, type]) => [name, type])) };
  const line = (id: number, odd = {}) =>
    [id, ...wide.map(([name, , cell]) => `"${odd[name] ?? cell}"`)].join();
  const csv = [
    Object.keys(columns).join(),
    line(1),
    line(2, { c5: '1.005', c6: '02/03/2024', c9: 'soon', c8: 'x' }),
  ];
  const source = { columns, key: ['id'], derived: { twice: 'c1 * 2' } };
  const { file } = await stagedByName({ file: csv.join('\n') }, own({ t: source }), 't');

  const usual = { ...Object.fromEntries(wide.map(([name, , , value]) => [name, value])), twice: '2469.00' };
  expect(valuesOf(file)).toEqual([
    { id: '1', ...usual },
    { id: '2', ...usual, c5: '1.01', c6: '2024-03-02', c8: 'x', c9: undefined, _unparsed: 'c9 "soon"' },
  ]);
  expect(file.warnings).toEqual([
    expect.stringMatching(/^Row 2, c5: "1.005" was rounded/),
    expect.stringMatching(/^Row 2, c9: "soon" .* became NULL/),
  ]);
});
