import { expect, test } from 'vitest';
import { compile } from '../../lib/define/compile.ts';
import { graphOf } from '../../lib/define/graph.ts';
import { keepsBatchesApart } from '../../lib/update/batch-isolation.ts';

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
  'FROM staged_t UNION ALL FROM staged_u',
  'FROM staged_t EXCEPT FROM staged_u',
  'FROM staged_t NATURAL JOIN staged_u',
  'SELECT t.* FROM staged_t AS t ASOF JOIN staged_u AS u USING (year, id)',
  'FROM staged_t AS t WHERE NOT EXISTS (FROM staged_u AS u WHERE u.id = t.id AND u.year = t.year)',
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
  'SELECT year, 1 AS id, sum(amt) AS amt FROM staged_t GROUP BY ROLLUP (year)',
  'FROM staged_t UNION ALL SELECT 1, id, 1 FROM staged_names',
  'SELECT year, id, amt FROM staged_t UNION ALL SELECT id, year, amt FROM staged_u',
  'SELECT t.* FROM staged_t AS t ASOF JOIN staged_u AS u USING (id, year)',
  'FROM staged_t AS t WHERE EXISTS (FROM staged_u AS u WHERE u.id = t.id)',
  'SELECT year, id, t.amt FROM staged_t AS t POSITIONAL JOIN (SELECT 1 AS one)',
])('batches are computed one at a time in: %s', async (sql) => {
  expect(await keepsBatchesApart(await graphWith(sql))).toBe(false);
});

test('a check that compares batches has them computed one at a time too', async () => {
  const checks = [{ name: 'once', failsWhen: 'count(*) OVER (PARTITION BY id) > 1' }];
  expect(await keepsBatchesApart(await graphWith('FROM staged_t', checks))).toBe(false);
});
