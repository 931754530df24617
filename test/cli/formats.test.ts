import { expect, test } from 'vitest';
import { FORMATS } from '../../lib/cli/formats.ts';
import { queryTables } from '../../lib/engines/duckdb/query.ts';
import { folderStore } from '../../lib/storage/folder-store.ts';
import { scratchFolder } from '../support/files.ts';

const column = (...cells) => ({ columns: ['=name'], rows: cells.map((cell) => [cell]) });

test.each(['csv', 'tsv'])(
  'in %s, text that a spreadsheet would run stays text, and numbers stay numbers',
  (format) => {
    const lines = FORMATS[format](column('=1+1', ' @SUM(A1)', '-2+3', '+cmd', '+1:02.345', -2)).split('\n');
    expect(lines).toEqual(["'=name", "'=1+1", "' @SUM(A1)", "'-2+3", "'+cmd", '+1:02.345', '-2']);
  },
);

test('a cell is quoted only if it holds the delimiter, a quote or a line break, or is empty text', () => {
  const result = {
    columns: ['a', 'b', 'c'],
    rows: [
      ['x,y', 'x\ty', 'say "x"\n'],
      ['', null, 1],
    ],
  };
  expect(FORMATS.csv(result)).toBe('a,b,c\n"x,y",x\ty,"say ""x""\n"\n"",,1');
  expect(FORMATS.tsv(result)).toBe('a\tb\tc\nx,y\t"x\ty"\t"say ""x""\n"\n""\t\t1');
});

test('decimals, large integers and microseconds keep every digit', async () => {
  const wide = '-1234567890123456789012345678.0123456789';
  const result = await queryTables(
    folderStore(scratchFolder()),
    [],
    `SELECT CAST('${wide}' AS DECIMAL(38, 10)) AS a, 0.30 AS b, CAST(-0.5 AS DECIMAL(2, 2)) AS c, 9007199254740993 AS d,
      TIMESTAMP '1969-12-31 23:59:59.999999' AS e, TIMESTAMP '0001-01-01 00:00:00.5' AS f`,
  );
  expect(FORMATS.csv(result).split('\n')[1]).toBe(
    `${wide},0.30,-0.50,9007199254740993,1969-12-31T23:59:59.999999Z,0001-01-01T00:00:00.500Z`,
  );
  expect(FORMATS.json(result)).toContain(`{"a":${wide},"b":0.30,"c":-0.50,"d":9007199254740993,`);
});

test('a table spells out what would drive the terminal', () => {
  expect(FORMATS.table(column('\x1b[2J\x9b\u202e\r\n')).split('\n')[2]).toBe(
    '\\u001b[2J\\u009b\\u202e\\u000d\\n',
  );
});
