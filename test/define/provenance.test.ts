import { expect, test } from 'vitest';
import { graphOf, sqlOf } from '../../lib/define/graph.ts';
import { testLake } from '../support/lake.ts';
import { loadOwn } from '../support/own-dataset.ts';

const columns = { item: 'string', qty: 'int' };
const sources = { a: { columns }, b: { columns } };
const files = { 'a.csv': 'item,qty\npin,1\npin,1\nrod,2\n', 'b.csv': 'item,qty\nrod,2\n' };
const [PIN, ROD] = [
  ['pin', 1],
  ['rod', 2],
];

const CASES = [
  ['FROM (SELECT DISTINCT * FROM staged_a WHERE _row < 3)', [PIN]],
  [
    'SELECT item FROM staged_a WHERE EXISTS (SELECT 1 FROM range(2) AS r (n) WHERE n + 2 = _row AND n > 0)',
    [ROD.slice(0, 1)],
  ],
  ['SELECT DISTINCT * FROM staged_a', [PIN, ROD]],
  ['SELECT * FROM staged_a GROUP BY ALL', [PIN, ROD]],
  ['FROM staged_a UNION FROM staged_b', [PIN, ROD]],
  ['FROM staged_a EXCEPT FROM staged_b', [PIN]],
  ['FROM staged_a INTERSECT FROM staged_b', [ROD]],
  ["FROM staged_b UNION ALL SELECT 'pin', 1", [PIN, ROD]],
  ['SELECT item FROM staged_a NATURAL JOIN staged_b', [['rod']]],
  ['SELECT item, a._row AS n FROM staged_a AS a NATURAL JOIN staged_b', [['rod', 3]]],
  ['WITH s AS (SELECT DISTINCT * FROM staged_a) SELECT sum(qty) AS qty FROM s', [[3]]],
  ['SELECT count(DISTINCT t) AS n FROM staged_a AS t', [[2]]],
  ["SELECT DISTINCT * FROM staged_a WHERE _path <> 'é' AND _row < 3", [PIN]],
  ['SELECT DISTINCT * EXCLUDE qty FROM staged_a WHERE _row < 3', [['pin']]],
  ['SELECT DISTINCT * EXCLUDE (_path, qty) FROM staged_a WHERE _row < 3', [['pin']]],
  ['FROM (FROM staged_a) WHERE _row < 3 UNION FROM staged_b', [PIN, ROD]],
  [
    'WITH s AS (FROM staged_a) SELECT item, _row FROM s WHERE _row > 1',
    [
      ['pin', 2],
      ['rod', 3],
    ],
  ],
  [
    'WITH s AS (FROM staged_a) SELECT count(*) AS n, (SELECT max(_row) FROM s) AS last FROM (SELECT DISTINCT * FROM s)',
    [[2, 3]],
  ],
  ['SELECT _path FROM (FROM staged_a UNION ALL FROM staged_b) WHERE qty = 2', [['a.csv'], ['b.csv']]],
  ['SELECT * RENAME (_path AS file) FROM staged_b', [['rod', 2, 'b.csv']]],
  ['SELECT *, _row FROM staged_b', [['rod', 2, 1]]],
  ['SELECT DISTINCT * FROM (SELECT item, _row FROM staged_a) WHERE _row < 3', [['pin'], ['pin']]],
  ['SELECT max(_row) AS last FROM passed', [[3]]],
  ['SELECT count(*) AS n FROM passed AS x NATURAL JOIN passed AS y', [[5]]],
  ['SELECT count(DISTINCT passed) AS n FROM passed', [[2]]],
  ['SELECT DISTINCT * FROM passed', [PIN, ROD]],
  [
    'FROM (PIVOT staged_a ON qty IN (1 AS one) USING count(*))',
    [
      ['pin', 2],
      ['rod', 0],
    ],
  ],
];

test('a star brings provenance only to where it is named', async () => {
  const tables = Object.fromEntries(CASES.map(([sql], at) => [`t${at}`, { sql }]));
  const steps = {
    first: { publish: false, sql: 'FROM staged_a' },
    passed: { publish: false, sql: 'FROM first' },
  };
  const lake = testLake(await loadOwn({ sources, tables: { ...steps, ...tables } }));
  await lake.load(files);
  const contents = await lake.contents();
  expect(CASES.map(([sql], at) => [sql, contents[`d_gold.t${at}`]])).toEqual(CASES);
});

test("a table's key and a check may name provenance, and a check's star leaves it out", async () => {
  const checks = [
    { name: 'same', sql: 'FROM staged_a EXCEPT SELECT item, qty FROM out' },
    { name: 'early', failsWhen: 'item IN (SELECT item FROM staged_a WHERE _row = 3)' },
  ];
  const lake = testLake(
    await loadOwn({ sources, tables: { out: { key: ['_path', '_row'], sql: 'FROM staged_a', checks } } }),
  );
  const { failedChecks } = await lake.load(files);
  expect(failedChecks).toMatchObject([{ name: 'early', failedRows: 1 }]);
  expect((await lake.contents())['d_gold.out'].at(-1)).toEqual(['rod', 2, 'a.csv', 3]);
});

test('a natural join that would compare provenance is refused', async () => {
  const sql = 'SELECT a._row AS x, b._row AS y FROM staged_a AS a NATURAL JOIN staged_b AS b';
  await expect(loadOwn({ sources, tables: { out: { sql } } })).rejects.toThrow('Join with USING');
});

test('a star gives the batch column in its declared place', async () => {
  const lake = testLake(
    await loadOwn({
      batchColumn: 'qty',
      sources,
      tables: { out: { partitionBy: ['qty'], sql: 'FROM staged_b UNION SELECT item, qty FROM staged_a' } },
    }),
  );
  await lake.load(files);
  expect((await lake.contents())['d_gold.out']).toEqual([PIN, ROD]);
});

test('a star over a source that is filtered by provenance stays SQL that Athena runs', async () => {
  const sql = 'WITH later AS (SELECT a.* FROM staged_a AS a WHERE _row > 1) SELECT DISTINCT * FROM later';
  const lake = testLake(await loadOwn({ sources, tables: { out: { sql } } }));
  await lake.load(files);
  expect((await lake.contents())['d_gold.out']).toEqual([PIN, ROD]);
  const graph = await graphOf(lake.dataset);
  expect(sqlOf(graph, graph.models[0])).not.toMatch(/exclude/i);
});
