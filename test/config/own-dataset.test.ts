import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { datasetNamed, projectOf, readProject } from '../../lib/config/project.ts';
import { pitwall } from '../support/command.ts';
import { type Files, scratchFolder } from '../support/files.ts';
import { testLake } from '../support/lake.ts';

const projectWith = (files: Files, modules = Object.keys(files)) =>
  readProject(scratchFolder({ ...files, 'pitwall.config.json': JSON.stringify({ modules }) }));

const columns = { year: 'int', shop: 'string', amount: 'double' };
const table = (sql: string, more = {}) => ({ columns, key: ['shop', 'year'], sql, ...more });
const yearly = (sql: string) => table(sql, { partitionBy: ['year'] });
const SALES = {
  name: 'sales',
  sources: { orders: { columns } },
  tables: { totals: table('SELECT * FROM staged_orders') },
};
const moduleOf = (changes: object) => `export default ${JSON.stringify({ ...SALES, ...changes })}`;

test("the first release's example prints what its manual showed", async () => {
  const manual = readFileSync('test/config/first-release-example.md', 'utf8');
  const block = (language: string) => manual.split(`\`\`\`${language}\n`)[1].split('```')[0];
  const cwd = scratchFolder({
    'rainfall.ts': block('ts'),
    'pitwall.config.json': block('json'),
    'readings.csv': block('csv'),
  });
  const [ingest, show, ...output] = block('console').split('\n');
  const run = (line: string) => pitwall(line.split(' ').slice(2), { cwd });

  expect(await run(ingest)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('1 row in quarantine'),
  });
  expect(await run(show)).toMatchObject({ status: 0, stdout: output.join('\n') });
});

test('a batched dataset in JavaScript, carried as JSON, recomputes only the year that changed', async () => {
  const { config } = await projectWith(
    {
      'columns.cjs': `require('node:fs'); module.exports = ${JSON.stringify(columns)}`,
      'sales.js': `
        import columns from './columns.cjs';
        export default {
          name: 'sales',
          batchColumn: 'year',
          settings: { fee: { type: 'number', default: -0.5 } },
          sources: { orders: { columns: { day: 'date', shop: 'string', amount: 'double' }, derived: { year: 'year(day)' } } },
          tables: {
            best: { columns, key: ['shop'], sql: 'SELECT shop, max_by(year, amount) AS year, max(amount) AS amount FROM totals GROUP BY shop;' },
            totals: { columns, key: ['year', 'shop'], partitionBy: ['year'],
              sql: 'WITH totals AS (SELECT year, shop, sum(amount)-:fee AS amount FROM staged_orders GROUP BY year, shop) SELECT * FROM totals' },
          },
        };`,
    },
    ['sales.js'],
  );
  const lake = testLake(datasetNamed(projectOf(JSON.parse(JSON.stringify(config))), 'sales'));
  await lake.load({ 'a.csv': 'day,shop,amount\n2023-05-01,Ana,7\n2024-05-01,Ana,4\n' });
  const { batches } = await lake.load({ 'b.json': '[{"day": "2024-06-01", "shop": "Ana", "amount": 4}]' });

  expect(batches).toEqual(['2024']);
  expect(await lake.query('SELECT * FROM sales_gold.best')).toEqual([
    { shop: 'Ana', year: 2024, amount: 8.5 },
  ]);
});

describe('a definition that cannot work is refused, with the reason', () => {
  const batched = (tables: object) => ({ batchColumn: 'year', tables });
  const orders = 'SELECT * FROM staged_orders';

  test.each([
    ['a name that leaves its folder', { name: '../sales' }, /A name starts with a letter.*\n.*at name/],
    [
      'a table name that is unsafe in SQL',
      { tables: { 'a"; --': table(orders) } },
      /A name starts with a letter/,
    ],
    [
      'a column that no header could match',
      { sources: { orders: { columns: { Year: 'int' } } } },
      /lower-case/,
    ],
    ['a built-in name', { name: 'flights' }, /already a dataset flights/],
    [
      "a name of the pipeline's",
      { tables: { quarantine: table(orders) } },
      /quarantine is the pipeline's own/,
    ],
    [
      'a taken analysis',
      { analyses: { 'top-models': { sql: 'SELECT 1' } } },
      /already an analysis top-models/,
    ],
    ['a mistyped option', { table: {} }, /Unrecognized key: "table"/],
    [
      'an unknown type',
      { tables: { a: table(orders, { columns: { shop: 'text' } }) } },
      /Give a type \(boolean/,
    ],
    [
      "a source's undeclared key",
      { sources: { orders: { columns, key: ['id'] } } },
      /orders has id, which is not/,
    ],
    ["a table's undeclared key", { tables: { a: table(orders, { key: ['id'] }) } }, /by id, which is not/],
    [
      'an undeclared partition',
      { tables: { a: table(orders, { partitionBy: ['id'] }) } },
      /by id, which is not/,
    ],
    [
      'a partition by a double',
      { tables: { a: table(orders, { partitionBy: ['amount'] }) } },
      /amount, a double/,
    ],
    ['a table that reads itself', { tables: { a: table('SELECT * FROM a') } }, /one another: a\./],
    [
      'a cycle',
      { tables: { a: table('SELECT * FROM b'), b: table('SELECT * FROM a'), c: table('SELECT * FROM a') } },
      /one another: a, b\./,
    ],
    ['a batch column that no source has', { batchColumn: 'week' }, /No source has the batch column week/],
    ['a spanning table on a batched source', batched({ a: table(orders) }), /a spans batches.*staged_orders/],
    [
      'a batched table on a spanning one',
      batched({ a: yearly(orders), b: table('SELECT * FROM a'), c: yearly('SELECT * FROM b') }),
      /c is built batch by batch, so it cannot read b/,
    ],
    [
      'a batched table on no batch',
      batched({ a: yearly("SELECT 2024 AS year, 'Ana' AS shop, 1 AS amount") }),
      /a reads no source that has year/,
    ],
  ])('%s', async (_, changes, reason) => {
    await expect(projectWith({ 'sales.js': moduleOf(changes) })).rejects.toThrow(reason);
  });

  test.each([
    [
      'two modules with one name',
      { 'a.js': moduleOf({}), 'b.js': moduleOf({}) },
      /b\.js.*\n.*already a dataset/,
    ],
    ['a syntax error', { 'a.ts': '\nexport default {' }, /a\.ts could not be loaded.*a\.ts:2/s],
    ['a module that throws', { 'a.ts': "throw new Error('not today')" }, /could not be loaded: not today/],
    ['no default export', { 'a.ts': 'export const a: number = 1' }, /has no default export/],
  ])('%s', async (_, files, reason) => {
    await expect(projectWith(files)).rejects.toThrow(reason);
  });

  test('a module that is not there', async () => {
    await expect(projectWith({}, ['gone.ts'])).rejects.toThrow(/There is no module .*gone\.ts/);
  });
});
