import { expect, test } from 'vitest';
import { parseSelects } from '../../lib/define/parse-tree.ts';
import { shapeOf } from '../../lib/observe/lineage/shape.ts';

const tableOf = (table: string, ...names: string[]) =>
  [table, names.map((name) => ({ name, origins: new Set([`${table}.${name}`]) }))] as const;
const TABLES = new Map([tableOf('a', 'id', 'x', 'y'), tableOf('b', 'z', 'id')]);

test.each([
  ['SELECT A.X AS "Sum", ID FROM A', 'sum: a.x; id: a.id'],
  [
    'SELECT x + 1 AS up, up * y AS both_, y AS x, x AS again FROM a',
    'up: a.x; both_: a.x a.y; x: a.y; again: a.x',
  ],
  ['SELECT * EXCLUDE (ID) REPLACE (x + y AS x) RENAME (y AS why) FROM a', 'x: a.x a.y; why: a.y'],
  ['SELECT * EXCLUDE (a.id, y) FROM a JOIN b ON true', 'x: a.x; z: b.z; id: b.id'],
  ["SELECT max(COLUMNS('^[xy]')) FROM a", 'x: a.x; y: a.y'],
  ['FROM a JOIN b USING (id)', 'id: a.id; x: a.x; y: a.y; z: b.z'],
  ['SELECT id, b.id AS own FROM a FULL JOIN b USING (id)', 'id: a.id b.id; own: b.id'],
  ['SELECT id FROM a NATURAL RIGHT JOIN b', 'id: b.id'],
  ['FROM b ANTI JOIN a USING (id)', 'z: b.z; id: b.id'],
  ['FROM a UNION ALL BY NAME FROM b', 'id: a.id b.id; x: a.x; y: a.y; z: b.z'],
  ['SELECT x.city, a.y.zip FROM a', 'city: a.x; zip: a.y'],
  ['SELECT item FROM a, unnest(a.x) AS items(item)', 'item: a.x'],
  ['SELECT w FROM a, LATERAL (SELECT z + x AS w FROM b)', 'w: a.x b.z'],
  ['WITH a AS (SELECT z AS x FROM b) SELECT x FROM a', 'x: b.z'],
  ['WITH RECURSIVE r AS (SELECT x, y FROM a UNION SELECT y, y FROM r) SELECT x FROM r', 'x: a.x a.y'],
  ["FROM a PIVOT (sum(y) FOR x IN ('p', 'q' AS other))", 'id: a.id; p: a.x a.y; other: a.x a.y'],
  ['FROM a UNPIVOT (amount FOR kind IN (x, y))', 'id: a.id; kind: a.x a.y; amount: a.x a.y'],
  [
    'SELECT x, count(*) AS n, (SELECT max(z) FROM (FROM b)) AS top FROM a GROUP BY x',
    'x: a.x; n: a.x; top: b.z',
  ],
])('%s has its columns from %s', async (sql, expected) => {
  const [{ tree }] = await parseSelects([sql]);
  const columns = shapeOf(tree, TABLES).map(
    ({ name, origins }) => `${name}: ${[...origins].sort().join(' ')}`,
  );
  expect(columns.join('; ')).toBe(expected);
});
