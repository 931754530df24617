import { expect, test } from 'vitest';
import { graphOf } from '../../lib/define/graph.ts';
import { explain } from '../../lib/update/explain.ts';
import { pitwallHere } from '../cli/in-process.ts';
import { scratchFolder } from '../support/files.ts';
import { loadOwn } from '../support/own-dataset.ts';

const sources = {
  a: { columns: { id: 'int', k: 'int', age: 'int', day: 'date' }, key: ['id'] },
  b: { columns: { k: 'int', label: 'string', since: 'date' } },
};
const [A, B] = ['staged_a AS a', 'staged_b AS b'];
const PASS = 'passes';

// Each with how a change to a, and to b, reaches it: passed through, by the groups of some columns, or whole for a reason.
const CASES = [
  [`SELECT id, age + 1 AS next FROM ${A} WHERE age > 0 ORDER BY id`, PASS],
  [`SELECT id, unnest([1, 2]) AS n FROM ${A}`, PASS],
  [`SELECT id, n FROM ${A}, unnest([k, age]) AS u (n)`, PASS],
  [`SELECT id, label FROM ${A} JOIN ${B} USING (k)`, PASS, PASS],
  [`SELECT id, label FROM ${A}, ${B} WHERE a.k < b.k`, PASS, PASS],
  [`SELECT k FROM ${A} UNION ALL SELECT k FROM ${B}`, PASS, PASS],
  ['SELECT id FROM step', PASS],
  [`SELECT id, label FROM ${A} LEFT JOIN ${B} USING (k)`, PASS, ['id', 'label']],
  [`SELECT id, label FROM ${A} RIGHT JOIN ${B} USING (k)`, ['id', 'label'], PASS],
  [`SELECT k FROM ${A} FULL JOIN ${B} USING (k)`, ['k'], ['k']],
  [`SELECT id FROM ${A} ANTI JOIN ${B} USING (k)`, PASS, ['id']],
  [`SELECT id, label FROM ${A} ASOF JOIN ${B} ON a.k = b.k AND day >= since`, PASS, ['id']],
  [`SELECT id FROM ${A} WHERE k NOT IN (SELECT k FROM ${B})`, PASS, ['id']],
  [`SELECT id, (SELECT max(label) FROM ${B} WHERE b.k = a.k) AS label FROM ${A}`, PASS, ['id']],
  [`SELECT a.id, c.id AS other FROM ${A} JOIN staged_a AS c USING (k)`, ['id', 'other']],
  [
    `SELECT year(day) AS y, label, sum(age) AS total FROM ${A} JOIN ${B} USING (k) GROUP BY ALL`,
    ['y', 'label'],
    ['y', 'label'],
  ],
  [`SELECT DISTINCT k FROM ${A}`, ['k']],
  [`SELECT DISTINCT ON (k) id, k FROM ${A} ORDER BY k, id`, ['k']],
  [`SELECT k FROM ${A} EXCEPT SELECT k FROM ${B}`, ['k'], ['k']],
  [`SELECT id, k, rank() OVER (PARTITION BY k ORDER BY age) AS place FROM ${A}`, ['k']],
  [
    `WITH latest AS (FROM ${A} QUALIFY row_number() OVER (PARTITION BY k ORDER BY id) = 1) SELECT id, k, label FROM latest JOIN ${B} USING (k)`,
    ['k', 'label'],
    PASS,
  ],
  [`SELECT id, lag(age) OVER (PARTITION BY k ORDER BY id) AS before FROM ${A}`, ['id']],
  [`SELECT sum(age) AS total FROM ${A}`, /aggregate over all rows/],
  [`SELECT k, geomean(age) AS mean FROM ${A} GROUP BY ROLLUP (k)`, /ROLLUP/],
  [`SELECT id, rank() OVER (ORDER BY age) AS place FROM ${A}`, /without PARTITION BY/],
  [`SELECT count(*) AS n FROM ${A} GROUP BY k`, /GROUP BY/],
  [`FROM ${A} ORDER BY id LIMIT 3`, /LIMIT/],
  [`SELECT id FROM ${A} WHERE k > (SELECT avg(k) FROM ${B})`, PASS, /aggregate over all rows/],
  [`SELECT label COLLATE NOCASE AS label, count(*) AS n FROM ${B} GROUP BY 1`, /COLLATE/],
  [`SELECT id FROM ${A} WHERE day < current_date`, /current_date/],
  [`SELECT id, age(day)::VARCHAR AS old FROM ${A}`, /age/],
  [`SELECT id, uuid() AS token FROM ${A}`, /uuid/],
  [`WITH RECURSIVE r AS (SELECT id FROM ${A} UNION SELECT id - 1 FROM r WHERE id > 0) FROM r`, /RECURSIVE/],
  [`SELECT id FROM ${A} POSITIONAL JOIN ${B}`, /POSITIONAL/, /POSITIONAL/],
];

test('the planner follows rows through the SQL that it knows, and names what it does not', async () => {
  const tables = Object.fromEntries(CASES.map(([sql], at) => [`t${at}`, { sql }]));
  const step = { publish: false, sql: 'FROM staged_a WHERE k > 0' };
  const explained = await explain(await graphOf(await loadOwn({ sources, tables: { step, ...tables } })));
  const found = explained.map(({ inputs }, at) => [
    CASES[at][0],
    ...inputs.map(({ groups, reason }) => reason ?? groups ?? PASS),
  ]);
  expect(found).toEqual(
    CASES.map((each) => each.map((way) => (way instanceof RegExp ? expect.stringMatching(way) : way))),
  );
});

test('explain needs no lake, and shows the line that makes a table be recomputed whole', async () => {
  const tables = {
    plain: { sql: 'FROM staged_a' },
    top: { sql: 'SELECT id\nFROM plain\nORDER BY age\nLIMIT 3' },
  };
  const cwd = scratchFolder({
    'd.ts': `export default ${JSON.stringify({ name: 'd', sources, tables })}`,
    'pitwall.config.json': '{ "modules": ["d.ts"] }',
  });
  expect(JSON.parse((await pitwallHere(['explain', 'd', '--json'], { cwd })).stdout)).toEqual([
    { table: 'd_gold.plain', inputs: [{ input: 'staged_a', update: 'rows' }] },
    { table: 'd_gold.top', inputs: [{ input: 'plain', update: 'whole', reason: 'LIMIT', sql: 'LIMIT 3' }] },
  ]);
  expect((await pitwallHere(['explain'], { cwd })).stdout).toMatch(
    /d_gold.top\n {2}plain {2}whole .*LIMIT\n +LIMIT 3/,
  );
});
