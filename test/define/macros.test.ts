import { expect, test } from 'vitest';
import { macrosIn, withMacros } from '../../lib/define/macros.ts';
import { withSession } from '../../lib/engines/duckdb/session.ts';

const MACROS = `
  -- Money.
  CREATE MACRO net(gross, rate := 0.25) AS gross / (1 + rate); /* ; */
  create or replace function twice(x) as x + x;
  CREATE MACRO share(x) AS net(twice(x), rate := 1) - 1;
  CREATE MACRO total(x) AS sum(x) FILTER (x > 0);
  CREATE MACRO name_of(wanted) AS (SELECT name FROM names WHERE id = wanted);
  CREATE MACRO raised(items, step) AS list_transform(items, lambda id: id + step);
  CREATE MACRO boxed(a) AS {a: a, b: a::VARCHAR || 'a', c: [1, 2, 3][a:2]};
  CREATE MACRO first_of(box) AS box.a;
  CREATE MACRO pi_() AS 3;
  CREATE MACRO above(least) AS TABLE SELECT id, name FROM names WHERE id > least`;

const TABLES = `
  CREATE TABLE t AS FROM (VALUES (1, 10), (2, -5), (3, NULL)) AS v (id, n);
  CREATE TABLE names AS FROM (VALUES (1, 'one'), (2, 'two'), (4, 'four')) AS v (id, name)`;

test.for([
  'SELECT net(n) AS a, net(n + 1, rate := id) AS b, NET(n, 1) * 2 AS c FROM t',
  'SELECT -twice(id - 1) * 2 AS a, twice(twice(id)) AS b, share(n) AS c, pi_() AS d FROM t',
  "SELECT total(n) AS a, 'net(n)' AS twice FROM t -- twice(",
  'SELECT name_of(id) AS a, name_of(t.id + 1) AS b, name_of(4) AS c FROM t',
  'SELECT raised([1, 2], id) AS a FROM t',
  'SELECT boxed(id) AS a, first_of(boxed(n)) AS b FROM t',
  'SELECT name FROM above(1) WHERE id < 4',
  'SELECT t.id, more.name FROM t, above(t.id) more',
  'SELECT a FROM t AS net (a, b)',
])("macros that are written out give DuckDB's own rows: %s", async (sql) => {
  const rowsOf = (setUp: string, select: string) =>
    withSession((session) => session.rows(`${TABLES}; ${setUp}; FROM (${select}\n) ORDER BY ALL`));
  const expected = await rowsOf(MACROS, sql);
  expect(expected.length).toBeGreaterThan(0);
  expect(await rowsOf('', withMacros(sql, macrosIn('m.sql', MACROS)))).toEqual(expected);
});

test('a call keeps the lines after it in their places', () => {
  expect(withMacros('SELECT net(\n1\n)\nFROM t', macrosIn('m.sql', MACROS)).split('\n')[3]).toBe('FROM t');
});

test.for([
  [MACROS, 'net()', 'does not fit the macro net(gross, rate := 0.25)'],
  [MACROS, 'net(1, tax := 2)', 'does not fit'],
  ['CREATE MACRO a(x) AS b(x); CREATE MACRO b(x) AS a(x)', 'a(1)', 'calls itself'],
  ['CREATE MACRO a(x) AS x;\nSELECT 1', '', 'm.sql:2 is not one macro'],
])('a mistake is named', ([macros, call, message]) => {
  expect(() => withMacros(`SELECT ${call}`, macrosIn('m.sql', macros))).toThrow(message);
});
