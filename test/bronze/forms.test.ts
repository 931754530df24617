import { beforeAll, describe, expect, test } from 'vitest';
import { delimited, formsOf } from './forms.ts';
import { type Staged, staged, stagedByName } from './staging.ts';
import { workbook, zipped } from './workbook.ts';

const TABLE = [
  ['lap_id', 'driver_name', 'speed', 'started_at', 'lap_time'],
  ['1', 'Kimi Räikkönen', '218.3', '2024-03-02T15:00:00.250+00:00', '89.123'],
  ['2', 'W. "Bud", Jr;\nthe second', '', '2024-03-02T15:01:29Z', '1:30.500'],
  ['3', 'NA', '-0.5', '', ''],
];
const ROWS = [
  {
    _row: '1',
    lap_id: '1',
    driver_name: 'Kimi Räikkönen',
    speed: '218.3',
    started_at: '2024-03-02 15:00:00.25',
    lap_time: '89123',
  },
  {
    _row: '2',
    lap_id: '2',
    driver_name: 'W. "Bud", Jr;\nthe second',
    started_at: '2024-03-02 15:01:29',
    lap_time: '90500',
  },
  { _row: '3', lap_id: '3', driver_name: 'NA', speed: '-0.5' },
];
const CSV = delimited(TABLE);

const FORMS = {
  ...formsOf(TABLE),
  'backslashes before quotes': CSV.replaceAll('""', '\\"'),
  'mixed line endings': CSV.replace('\n', '\r\n'),
  'no-break spaces': CSV.replace('Kimi ', '\u00a0Kimi\u00a0'),
  ...Object.fromEntries(
    ['NULL', 'NaN', 'None'].map((word) => [
      `${word} for no value`,
      delimited(TABLE.map((row) => row.map((cell) => cell || word))),
    ]),
  ),
};

describe('a table reads the same', () => {
  let outcomes: Record<string, Staged>;
  beforeAll(async () => {
    outcomes = await stagedByName(FORMS);
  });
  test.each(Object.keys(FORMS))('with %s', (form) => expect(outcomes[form]).toEqual({ rows: ROWS }));
});

describe('odd files', () => {
  const PATH = `it's "é" [1] *?/laps (copy).CSV`;
  const MANY = 60_000;
  const many = Array.from({ length: MANY }, (_, index) => ({
    lap_id: index + 1,
    driver_name: `é,\n"${index}]`,
  }));
  const LONG = {
    csv: delimited([['lap_id', 'driver_name'], ...many.map((row) => [String(row.lap_id), row.driver_name])]),
    json: JSON.stringify(many),
  };
  let files: Record<string, Staged>;
  beforeAll(async () => {
    files = await staged({
      [PATH]: 'lap_id\n1\n',
      'lap_id=7/DriverName=S%C3%A9b/laps.json': '{"speed": 1}',
      'lap_id=8/own.json': '{"lap_id": 9}',
      'words.csv': 'lap_id,driver_name,remark\n1,None,None\n2,Null,NULL\n3,NA,\\N\n4,"Bud" Barron,5" wheel\n',
      'long-integers.json': '[{"lap_id": 9007199254740993, "remark": "\\" 9007199254740995"}]',
      'controls.json': JSON.stringify({ lap_id: 1, remark: "a\tb\u0001\u0000\\n'); DROP TABLE laps; --" }),
      'no-rows.json': '[]',
      'no-rows-wrapped.json': '{"data": [], "count": 0}',
      'no-rows.csv': 'lap_id,speed\n',
      'typed.xlsx': workbook({
        Sheet1: [
          ['lap_id', 'pitted', 'day', 'started_at', 'clock', 'lap_time', 'remark'],
          [
            1,
            true,
            { days: 45353, format: 'date' },
            { days: 45353.625, format: 'dateTime' },
            { days: 0.25, format: 'clock' },
            { days: 89.123 / 86400, format: 'stopwatch' },
            { days: 5504.742 / 86400, format: 'stopwatch' },
            'a note',
          ],
        ],
      }),
      'mac.xlsx': workbook(
        {
          Sheet1: [
            ['lap_id', 'day'],
            [1, { days: 43891, format: 'date' }],
          ],
        },
        true,
      ),
      'mixed.zip': zipped({
        'b.csv': 'lap_id\n2\n',
        'bad.csv': 'lap_id\n9\n"9\n',
        'a.json': '{"lap_id": 1}',
        'weather.csv': 'rain\n1\n',
      }),
      'long.csv': LONG.csv,
      'long.json': LONG.json,
    });
  });

  test('a path may hold quotes, accents and wildcards', () => {
    expect(files[PATH].rows).toEqual([{ _row: '1', lap_id: '1' }]);
  });

  test('key=value folders fill only the columns that a file lacks', () => {
    expect(files['lap_id=7/DriverName=S%C3%A9b/laps.json'].rows).toMatchObject([
      { lap_id: '7', driver_name: 'Séb' },
    ]);
    expect(files['lap_id=8/own.json'].rows).toMatchObject([{ lap_id: '9' }]);
  });

  test('words for no value stay text where they can be real', () => {
    expect(files['words.csv'].rows.map((row) => [row.driver_name, row.remark])).toEqual([
      [undefined, 'None'],
      ['Null', 'NULL'],
      ['NA', undefined],
      ['"Bud" Barron', '5" wheel'],
    ]);
  });

  test('JSON integers beyond 2^53 keep every digit', () => {
    expect(files['long-integers.json'].rows).toMatchObject([
      { lap_id: '9007199254740993', remark: '" 9007199254740995' },
    ]);
  });

  test('control characters and SQL stay text', () => {
    expect(files['controls.json'].rows[0].remark).toBe("a\tb\u0001\u0000\\n'); DROP TABLE laps; --");
  });

  test.each(['no-rows.json', 'no-rows-wrapped.json', 'no-rows.csv'])('%s is no error', (path) => {
    expect(files[path]).toEqual({ rows: [] });
  });

  test("a workbook's dates and times are read in full, whatever their format hides", () => {
    expect(files['typed.xlsx'].rows).toEqual([
      {
        _row: '1',
        lap_id: '1',
        pitted: 'true',
        day: '2024-03-02',
        started_at: '2024-03-02 15:00:00',
        clock: '21600000',
        lap_time: '89123',
        remark: '1:31:44.742',
      },
    ]);
    expect(files['mac.xlsx'].rows[0].day).toBe('2024-03-02');
  });

  test('a bad member of a zip is named, and the others are read', () => {
    expect(files['mixed.zip'].rows.map((row) => row.lap_id)).toEqual(['1', '2']);
    expect(files['mixed.zip'].rejected).toMatch(/^bad\.csv: A quote is left open on line 3/);
  });

  test('a field that first appears after several chunks is read', async () => {
    const {
      'laps.json': { rows },
    } = await staged({ 'laps.json': JSON.stringify([...many, { lap_id: 0, metres: 5 }]) });
    expect([rows.length, rows[0], rows.at(-1)]).toEqual([
      MANY + 1,
      { _row: '1', lap_id: '1', driver_name: many[0].driver_name },
      { _row: String(MANY + 1), lap_id: '0', metres: '5' },
    ]);
  });

  test.each(['csv', 'json'])('a %s file of several chunks keeps every row and its number', (format) => {
    const { rows } = files[`long.${format}`];
    expect(Buffer.byteLength(LONG[format])).toBeGreaterThan(2 ** 20);
    expect(rows).toHaveLength(MANY);
    expect(
      rows.find((row) => row._row !== row.lap_id || row.driver_name !== many[row._row - 1].driver_name),
    ).toBeUndefined();
  });
});
