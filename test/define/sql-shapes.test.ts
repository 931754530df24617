import { expect, test } from 'vitest';
import { keepsBatchesApart } from '../../lib/define/batch-isolation.ts';
import { compile } from '../../lib/define/compile.ts';
import { graphOf } from '../../lib/define/graph.ts';
import { rowWiseRelations } from '../../lib/define/row-wise.ts';

const columns = { year: 'int', id: 'int', amt: 'int' };

const graphWith = (sql: string, checks = []) =>
  graphOf(
    compile({
      name: 'd',
      batchColumn: 'year',
      sources: { t: { columns, key: ['id'] }, u: { columns }, names: { columns: { id: 'int' } } },
      tables: { out: { columns, partitionBy: ['year'], sql, checks } },
    }),
  );

test.for([
  'FROM staged_t',
  'SELECT * EXCLUDE (amt), 1 AS amt FROM staged_t WHERE id IN (SELECT id FROM staged_names)',
  'SELECT year, id, sum(amt) AS amt FROM staged_t GROUP BY year, id',
  'SELECT year, id, sum(amt) AS amt FROM staged_t GROUP BY ALL',
  'SELECT year, id, sum(amt) AS amt FROM staged_t GROUP BY 1, 2',
  'SELECT t.year, id, sum(amt) OVER (PARTITION BY t.year ORDER BY id) AS amt FROM staged_t AS t',
  'SELECT DISTINCT year, id, amt FROM staged_t',
  'SELECT t.* FROM staged_t AS t LEFT JOIN staged_names AS n ON n.id = t.id',
  'SELECT t.* FROM staged_t AS t JOIN staged_u AS u ON u.id = t.id AND u.year = t.year',
  'SELECT year, id, u.amt FROM staged_t AS t LEFT JOIN staged_u AS u USING (year, id)',
  'WITH a AS (SELECT year AS y, id FROM staged_t) SELECT y AS year, id, count(*) AS amt FROM a GROUP BY y, id',
])('batches are computed together in: %s', async (sql) => {
  expect(await keepsBatchesApart(await graphWith(sql))).toBe(true);
});

test.for([
  'SELECT year, id, sum(amt) OVER (ORDER BY id) AS amt FROM staged_t',
  'SELECT max(year) AS year, id, sum(amt) AS amt FROM staged_t GROUP BY id',
  'SELECT year, id, sum(amt) AS amt FROM staged_t GROUP BY ROLLUP (year, id)',
  'SELECT year + 1 AS year, id, amt FROM staged_t',
  'SELECT * REPLACE (year - 1 AS year) FROM staged_t',
  'SELECT id AS year, * FROM staged_t',
  'FROM staged_t ORDER BY amt LIMIT 3',
  'FROM staged_t USING SAMPLE 3',
  'SELECT DISTINCT ON (id) * FROM staged_t',
  'FROM staged_t QUALIFY row_number() OVER (PARTITION BY id ORDER BY year) = 1',
  'FROM staged_t WHERE amt > (SELECT avg(amt) FROM staged_t)',
  'SELECT t.* FROM staged_t AS t JOIN staged_u AS u USING (id)',
  'SELECT t.* FROM staged_t AS t JOIN staged_u AS u ON u.year = t.year OR u.id = t.id',
  'SELECT t.* FROM staged_t AS t JOIN staged_u AS u ON u.year = t.year - 1',
  'SELECT t.* FROM staged_t AS t, staged_u AS u',
  'SELECT t.* FROM staged_names AS n LEFT JOIN staged_t AS t USING (id)',
  'SELECT u.year, t.id, t.amt FROM staged_t AS t LEFT JOIN staged_u AS u ON u.year = t.year',
  'SELECT year, id, amt FROM staged_t AS t (id, year, amt)',
  'WITH a AS (SELECT amt AS year, id, amt FROM staged_t) FROM a',
  'FROM staged_t EXCEPT FROM staged_u',
])('batches are computed one at a time in: %s', async (sql) => {
  expect(await keepsBatchesApart(await graphWith(sql))).toBe(false);
});

test('a check that compares batches has them computed one at a time too', async () => {
  const checks = [{ name: 'once', failsWhen: 'count(*) OVER (PARTITION BY id) > 1' }];
  expect(await keepsBatchesApart(await graphWith('FROM staged_t', checks))).toBe(false);
});

test.for([
  ['SELECT year, id, round(amt / 2) AS amt FROM staged_t WHERE amt > 0 ORDER BY id', true],
  ['WITH a AS (FROM staged_t) SELECT year, id, list_sum([amt, 1]) AS amt FROM (FROM a)', true],
  ['SELECT 1 AS year, 1 AS id, sum(amt) AS amt FROM staged_t', false],
  ['SELECT 1 AS year, 1 AS id, geomean(amt) AS amt FROM staged_t', false],
  ['SELECT DISTINCT year, id, amt FROM staged_t', false],
  ['SELECT year, id, row_number() OVER () AS amt FROM staged_t', false],
  ['SELECT year, id, unnest([1, 2]) AS amt FROM staged_t', false],
  ['SELECT year, id, random() AS amt FROM staged_t', false],
  ['FROM staged_t WHERE year < year(current_date)', false],
  ['FROM staged_t WHERE year < year(now())', false],
  ['FROM staged_t LIMIT 5', false],
  ['FROM staged_t UNION ALL FROM staged_t', false],
  ['SELECT a.* FROM staged_t AS a JOIN staged_t AS b USING (id)', false],
  ['FROM staged_t WHERE amt = (SELECT max(amt) FROM staged_t)', false],
])('%s maps rows one by one: %s', async ([sql, expected]) => {
  expect((await rowWiseRelations(await graphWith(sql))).size === 1).toBe(expected);
});
