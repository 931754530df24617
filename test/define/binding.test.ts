import { expect, test } from 'vitest';
import { DATASETS } from '../../lib/datasets/index.ts';
import { faultsOfAnalyses } from '../../lib/define/bind-analyses.ts';
import { complete } from '../../lib/define/complete.ts';
import { definitionSchema } from '../../lib/define/schema.ts';
import { loadOwn } from '../support/own-dataset.ts';

const t = { columns: { id: 'int', day: 'date', amount: 'double' }, key: ['id'] };
const ALL = 'SELECT * FROM staged_t';

const refusalOf = (definition: object | string, files = {}) =>
  loadOwn(typeof definition === 'string' ? definition : { sources: { t }, ...definition }, files).then(
    () => 'accepted',
    (error) => error.message.replace(/\/\S*scratch-\w+\//g, ''),
  );

const out = (sql: string, more = {}) => ({ tables: { out: { sql, ...more } } });
const source = (more: object) => ({ ...out(ALL), sources: { t: { ...t, ...more } } });

test('a mistake in a file is shown at its line, and what reads that table is not blamed', async () => {
  const files = {
    'models/silver/a.sql': `-- ${'é'.repeat(40)}\nSELECT id,\n  amout\nFROM staged_t\nWHERE true`,
    'models/gold/b.sql': 'FROM a',
    'models/gold/c.sql': `-- ${'é'.repeat(40)}\nSELECT id\nFROM staged_t\nWHERE AND\n  id > 1`,
  };
  expect(await refusalOf({ sqlFolder: 'models' }, files)).toBe(`d.ts defines a dataset that cannot be used:
✖ The table a (models/silver/a.sql:3): There is no column amout. Did you mean amount?
    amout
✖ The table c (models/gold/c.sql:4): Syntax error at or near "AND".
    WHERE AND`);
});

test("a mistake in a module is shown at the module's line", async () => {
  const module = `export default {
    name: 'd',
    sources: ${JSON.stringify({ t })},
    tables: { out: { sql: \`
      SELECT id
      FROM t\` } },
  }`;
  expect(await refusalOf(module)).toContain(
    'The table out (d.ts:6): There is no table t. Did you mean staged_t?',
  );
});

test.each([
  [
    'a declared column that is not selected',
    out('SELECT id FROM staged_t', { columns: { amt: 'double' } }),
    /out declares amt, which its SELECT lacks/,
  ],
  ['a column without a name', out('SELECT sum(amount) FROM staged_t'), /"sum\(amount\)" needs a name .* AS/],
  ['two columns of one name', out('SELECT id, amount AS ID FROM staged_t'), /two columns named id/],
  [
    'a list of intervals',
    out('SELECT list(age(day)) AS ids FROM staged_t'),
    /ids is of type INTERVAL\[\].* Write to_json\(ids\)/,
  ],
  ['an interval', out('SELECT age(day) AS age FROM staged_t'), /Write epoch\(age\)/],
  ['two statements', out(`${ALL}; ${ALL}`), /exactly one SELECT/],
  ['a statement that writes', out('DELETE FROM staged_t'), /exactly one SELECT/],
  ['a PIVOT of unknown columns', out('PIVOT staged_t ON id'), /List them: ON column IN/],
  [
    'the history of a source without an order',
    out('FROM history_t'),
    /has a history if it has a `key`, and `orderBy`/,
  ],
  [
    'a table with its database',
    { tables: { a: { sql: ALL }, b: { sql: 'FROM d_gold.a' } } },
    /no table d_gold.a. Did you mean a\?/,
  ],
  ['a table that reads itself for its source', { tables: { t: { sql: 'FROM t' } } }, /source t are staged_t/],
  [
    'a check',
    out(ALL, { checks: [{ name: 'fair', failsWhen: 'price < 0' }] }),
    /check "fair" of out .* no column price/,
  ],
  [
    'a derived column',
    source({ derived: { year: 'year(dya)' } }),
    /derived column year of the source t .* no column dya/,
  ],
  ['a rule', source({ invalid: { low: 'amont < 0' } }), /rule "low" of the source t .* Did you mean amount/],
  ['a deletion', source({ deleteWhen: "op = 'D'" }), /`deleteWhen` of the source t .* no column op/],
  ['an order without a key', source({ key: [], orderBy: ['day'] }), /Give it a key/],
  ['an undeclared order', source({ orderBy: ['seq'] }), /orderBy of the source t has seq/],
  ['a format on a number', source({ columns: { id: { type: 'double', format: '%d' } } }), /t\.id: .*format/],
  [
    'an analysis',
    { ...out(ALL), analyses: { top: { sql: 'FROM out' } } },
    /analysis top .* Did you mean d_gold.out\?/,
  ],
  [
    'batches of timestamps',
    { ...source({ columns: { id: 'int', at: 'timestamp' } }), batchColumn: 'at' },
    /batch column at is a timestamp/,
  ],
  ['a table without SQL', { tables: { out: {} } }, /out has no SQL/],
  ['only steps', out(ALL, { publish: false }), /publishes no table/],
  [
    'a step with a key',
    out(ALL, { publish: false, key: ['id'] }),
    /step out is not published, so it cannot have key/,
  ],
  ['a folder that is not there', { sqlFolder: 'modles' }, /There is no folder modles/],
  [
    "another's database",
    { ...out(ALL), databases: { gold: { name: 'pitwall_ops' } } },
    /already a database pitwall_ops/,
  ],
  [
    'a sink on no table',
    { ...out(ALL), sinks: [{ type: 'file', table: 'in', name: 'a.csv' }] },
    /Name a gold table: out/,
  ],
])('%s is refused before any file is read', async (_, definition, reason) => {
  expect(await refusalOf(definition)).toMatch(reason);
});

test.each([
  [
    'two files of one name',
    { 'm/gold/a.sql': ALL, 'm/silver/a.sql': ALL },
    /both m\/gold\/a.sql and m\/silver\/a.sql/,
  ],
  ['a file with an unusable name', { 'm/gold/my-table.sql': ALL }, /my-table.sql cannot name a table/],
  ['a file of comments alone', { 'm/gold/a.sql': '-- later' }, /a.sql has no SQL/],
])('%s are refused', async (_, files, reason) => {
  expect(await refusalOf({ sqlFolder: 'm' }, files)).toMatch(reason);
});

test('a check must keep to the batches that its table is built from', async () => {
  const check = (table: string) => [{ name: 'c', failsWhen: `id NOT IN (SELECT id FROM ${table})` }];
  const refusal = await refusalOf({
    batchColumn: 'day',
    tables: {
      daily: { sql: ALL, partitionBy: ['day'], checks: check('whole') },
      whole: { sql: 'FROM daily', checks: check('staged_t') },
    },
  });
  expect(refusal).toContain('daily is built batch by batch, so its check "c" cannot read whole');
  expect(refusal).toContain('whole spans batches, so its check "c" cannot read staged_t');
});

test('a step that is built for each batch and read whole must have the batch column', async () => {
  const tables = {
    sums: { publish: false, sql: 'SELECT sum(amount) AS total FROM staged_t' },
    out: { sql: 'FROM sums' },
  };
  expect(await refusalOf({ batchColumn: 'day', tables })).toMatch(/step sums .* Select day in it/);
});

test.each(DATASETS)(
  'the built-in $name is valid in the public language, and all its SQL binds',
  async (dataset) => {
    const { default: declared } = await import(`../../lib/datasets/${dataset.name}/dataset.ts`);
    const module = { path: dataset.name, text: '' };
    const { faults } = await complete({ definition: definitionSchema.parse(declared), module, files: [] });
    expect(faults).toEqual([]);
    expect(
      await faultsOfAnalyses(
        dataset,
        module,
        DATASETS.flatMap(({ models }) => models),
      ),
    ).toEqual([]);
  },
);

test('SQL that Athena will run may use its functions and syntax, where the columns are declared', async () => {
  const sql = 'SELECT id, approx_percentile(amount, 0.5) AS usual FROM staged_t GROUP BY id';
  const table = out(sql, { columns: { id: 'int', usual: 'double' } });
  const analyses = { usual: { sql: "SELECT date_format(now(), '%Y') FROM d_gold.out" } };
  const onAthena = (definition: object) =>
    loadOwn({ sources: { t }, ...definition }, {}, { datasets: { d: { engine: 'athena' } } });

  expect((await onAthena({ ...table, analyses })).models).toHaveLength(1);
  const listed = out(
    "SELECT listagg(CAST(id AS VARCHAR), ',' ON OVERFLOW ERROR) WITHIN GROUP (ORDER BY id) AS ids FROM staged_t",
    { columns: { ids: 'string' } },
  );
  expect((await onAthena(listed)).models).toHaveLength(1);
  expect(await refusalOf(listed)).toMatch(/Syntax error/);
  await expect(onAthena(out(sql))).rejects.toThrow(/approx_percentile does not exist/);
  expect(await refusalOf(table)).toMatch(/approx_percentile does not exist/);
});

test("an analysis may read another dataset's tables and the operations tables", async () => {
  const sql = 'SELECT count(*) FROM d_gold.out, pace_silver.laps, pitwall_ops.quarantine LIMIT :n';
  const analyses = { counts: { sql, parameters: { n: { type: 'integer' } } } };
  expect(await refusalOf({ ...out(ALL), analyses })).toBe('accepted');
});
