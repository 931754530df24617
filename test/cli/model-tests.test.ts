import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { scratchFolder } from '../support/files.ts';
import { pitwallHere } from './in-process.ts';

const DEFINITION = {
  name: 'd',
  sources: {
    sales: {
      files: '**/sales/*',
      columns: { n: 'int', total: 'decimal(9,2)', at: 'timestamp', note: 'string' },
    },
  },
  tables: {
    out: {
      sql: 'SELECT n, total, "at", "at"::DATE AS day, note, n / 3 AS third, n > 1 AS many FROM staged_sales',
      checks: [{ name: 'n is small', level: 'critical', failsWhen: 'n > 99' }],
    },
  },
};
const SALES = 'n,total,at,note\n1,5.5,2024-01-02 10:00:00,\n2,100,2024-01-03 00:00:00,"a, b"\n2,100,,\n';

const CASES = {
  agrees:
    'Total,at,day,note,third,many\n100.00,2024-01-03,2024-01-03,"a, b",0.666666666666667,true\n5.50,2024-01-02T11:00:00+01:00,2024-01-02,NULL,0.333333333333333,false\n100,,,,0.666666666666667,true\n',
  copies: 'n\n1\n2\n',
  rounded: 'total\n5.501\n100\n100\n',
  unparsed: 'day\n2024-01-02\n2024-01-03\nsoon\n',
  unknown: 'price\n1\n',
};

const cwd = scratchFolder({
  'pitwall.config.json': '{"modules": ["d/dataset.ts", "d/other.ts"]}',
  'd/other.ts': `export default ${JSON.stringify({ ...DEFINITION, name: 'other', tables: { rest: DEFINITION.tables.out } })}`,
  'd/dataset.ts': `export default ${JSON.stringify(DEFINITION)}`,
  ...Object.fromEntries(
    Object.entries(CASES).flatMap(([name, expected]) => [
      [`d/tests/${name}/given/sales.csv`, SALES],
      [`d/tests/${name}/expect/out.csv`, expected],
    ]),
  ),
  'd/tests/checked/given/sales/a.csv': 'n,total,at,note\n100,,,\n',
  'd/tests/checked/expect/out.csv': 'n\n100\n',
  'd/tests/stray/given/sale.csv': SALES,
  'd/tests/stray/expect/out.csv': 'n\n',
  'd/tests/theirs/given/sales.csv': SALES,
  'd/tests/theirs/expect/rest.csv': 'n\n1\n2\n2\n',
  'd/tests/empty/given/sales.csv': SALES,
  'd/tests/misnamed/expect/outs.csv': 'n\n',
});

let result: Awaited<ReturnType<typeof pitwallHere>>;
beforeAll(async () => {
  result = await pitwallHere(['test'], { cwd });
});

test.each([
  ['passes where values agree by type, in any order', /^ok {4}d: agrees$/m],
  ['is of the dataset whose table it expects', /^ok {4}other: theirs$/m],
  ['counts the copies of a row', /copies\n.*differs.*\n.*\n.*\n +actual +2\n(?! )/],
  ['rounds no decimal', /rounded\n(.*\n){3} +actual +5.5\n +expected +5.501\n/],
  ['takes no mistake for a NULL', /unparsed\n(.*\n){3} +expected +soon\n +actual +NULL\n/],
  ['fails on a column that the table lacks', /unknown\n.*"price", which the table lacks/],
  ['fails on a critical check', /FAIL {2}d: checked\n(.*\n)+? +d_gold.out: n is small/],
  ['fails on a file that no source takes', /FAIL {2}d: stray\n.*sale.csv/],
  ['fails if it expects nothing', /FAIL {2}d: empty\n.*expects nothing/],
  ['fails on a table that there is not', /FAIL {2}d: misnamed\n.*Choose from: out.csv/],
])('a case %s', (_, output) => {
  expect(result.stdout).toMatch(output);
});

test('a failure gives status 1, and no case touches the lake', () => {
  expect(result).toMatchObject({ status: 1, stdout: expect.stringContaining('2 tests passed, 8 failed.') });
  expect(existsSync(join(cwd, 'lake'))).toBe(false);
});

test('a dataset without tests does not pass', async () => {
  expect(await pitwallHere(['test', 'pace'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('no tests of pace'),
  });
});
