import { expect, test } from 'vitest';
import { translated } from '../../../lib/engines/athena/translate.ts';

// That the translations give DuckDB's values is tested on Trino.

test.each([
  ['a/b', 'a* 1e0 /b'],
  ['SELECT .5, 1. FROM t', "SELECT (DECIMAL '.5'), (DECIMAL '1.') FROM t"],
  ['CONCAT(a, -- first\n f(b, 1 / 2) -- last\n)', "concat_ws('', a, f(b, 1 * 1e0 / 2))"],
  ['least(ARRAY[1, 2], b)', 'least(coalesce(ARRAY[1, 2], b), coalesce(b, ARRAY[1, 2]))'],
  ['CAST(f(x) AS timestamp)', 'CAST(f(x) AS TIMESTAMP(6))'],
])('%j becomes %j', (sql, expected) => expect(translated(sql)).toBe(expected));

test.each([
  `SELECT '1.5 / concat(a)', "1.5/2", t1.c2, 1.5e-3 /* 7 / 2 */ -- 0.5`,
  'SELECT concat, t.least FROM (SELECT 1 AS timestamp)',
  "SELECT regexp_replace(s, '(a)', '$1'), max_by(a, b, 3)",
  'SELECT concat(a, ',
])('%j stays as it is', (sql) => expect(translated(sql)).toBe(sql));
