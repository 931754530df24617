import { expect, test } from 'vitest';
import { lines, only, typesOf } from './inferred.ts';

/** By name: the type, with a question mark if it comes with a TODO, and then the cells. */
type Columns = Record<string, [type: string, ...cells: string[]]>;

async function expectTypes(columns: Columns, delimiter = ',') {
  const row = (at: number) =>
    Object.values(columns)
      .map((cells) => `"${cells[at + 1] ?? ''}"`)
      .join(delimiter);
  const source = await only({ 't.csv': `${Object.keys(columns).join(delimiter)}\n${lines(3, row)}` });
  const doubted = source.doubts.map(({ column }) => column);
  expect(
    Object.entries(typesOf(source)).map(
      ([name, type]) => `${name}: ${type}${doubted.includes(name) ? '?' : ''}`,
    ),
  ).toEqual(Object.entries(columns).map(([name, [type]]) => `${name}: ${type}`));
}

test('a word is a boolean only beside its opposite', () =>
  expectTypes({
    land: ['string', 'NO', 'NO', 'NA'],
    agreed: ['boolean', 'NO', 'Yes'],
    active: ['boolean', 'true', 'TRUE'],
    mixed: ['string', 'true', 'NO'],
    flag: ['string', 'Y', 'N'],
    sex: ['string', 'F', 'T'],
  }));

test('codes that look like numbers stay text', () =>
  expectTypes({
    app_version: ['string', '1.2', '3.0'],
    release: ['string', '2024.1.2', '2024.10.3'],
    icd9: ['string', '250.00', '401.9'],
    part_id: ['string', '1.23457E+11', '5'],
    room_ids: ['string', '101,102', '101,102,103'],
    python: ['string?', '3.9', '3.10', '3.11'],
    sdk: ['string?', '1.10', '1.1', '2'],
    picks: ['string?', '1,2', '4,6', '3'],
    area: ['string?', '(212)', '(415)'],
    dial: ['string', '+4420', '+15550100'],
    tel: ['string', '555.0100', '5550100'],
    well: ['string', '1e5', '2E3'],
    bin: ['string', '01,5', '02,5'],
    weight: ['double', '1.5', '3.10'],
    fixed: ['double', '1.100', '2.125'],
  }));

test('a double is chosen only if it gives every number back', () =>
  expectTypes({
    printed: ['double', '0.30000000000000004', '1234.5678901234567'],
    numpy: ['double', '1.000000000000000056e-01', '2.5e+00'],
    fine: ['decimal(38,20)', '0.12345678901234567891', '0.5'],
    near: ['decimal(38,17)', '1.23456789012345678', '0.5'],
    odd: ['decimal(38,2)', '9007199254740993', '0.5'],
    grouped: ['decimal(38,2)', '9,007,199,254,740,993.5', '1,000.5'],
    huge: ['string?', '1e+999', '1.5'],
    tiny: ['string?', '1e-999', '1.5'],
    beside: ['string?', '9007199254740993', '1e-3'],
    endless: ['string?', `0.${'123456789'.repeat(5)}`],
  }));

test('a decimal comma is believed between semicolons, where it puts points in doubt', () =>
  expectTypes({ laenge: ['double', '1,5', '2,25'], stueck: ['string?', '1.200', '950'] }, ';'));

test('beside decimal points, a comma is believed only in a quantity', () =>
  expectTypes({ a: ['double', '0.5'], b: ['string?', '10,12'], price: ['decimal(15,2)', '3,50'] }, ';'));

test('a year of two digits is typed only where it is recent, and always with a TODO', () =>
  expectTypes({
    sold: ['date %m/%d/%y?', '3/14/24', '12/1/19'],
    joined: ['string?', '3/14/62', '9/30/91'],
    left: ['string?', '14/3/40', '30/9/21'],
    born: ['string?', '3/14/22', '9/30/19'],
    logged: ['string?', '24/03/15', '24/03/16'],
    seen: ['string?', '3/14/62 10:00', '9/30/21 11:00'],
    both: ['string?', '3/14/30', '9/30/1991'],
    named: ['string?', '14-Mar-62', '30-Sep-21'],
    dotted: ['string?', '14.03.62', '30.09.21'],
    dashed: ['string?', '03-14-62', '09-30-21'],
  }));

test("JSON's strings stay strings, unless they are money", async () => {
  const source = await only({ 't.jsonl': '{"a": "1.5", "b": "true", "price": "4.50", "c": 1.5}\n' });
  expect(typesOf(source)).toEqual({ a: 'string', b: 'string', price: 'decimal(15,2)', c: 'double' });
});
