import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readProject } from '../../lib/config/project.ts';
import { openLake, RunError, UsageError } from '../../lib/lake.ts';
import { project } from '../support/project.ts';

const SHOP = {
  sqlFolder: 'models',
  sources: {
    orders: {
      files: '**/orders*.csv',
      key: ['id'],
      columns: { id: 'long', country: 'string', total: 'decimal(9,2)' },
    },
  },
};
const FILES = {
  'in/orders.csv': 'id,country,total\n1,FR,5.00\n2,DE,7.00\n3,DE,0\n',
  'models/macros.sql': 'CREATE MACRO twice(x) AS 2 * x',
  'models/steps/paid.sql': 'SELECT * FROM staged_orders WHERE total > 0',
  'models/gold/totals.sql': 'SELECT country, sum(total) AS total FROM paid GROUP BY 1 ORDER BY 1',
};
const BUILT_IN = /openf1|ergast|flights|f1_|F1Pipeline|formula 1/i;

const stateOf = (folder: string) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => [
    name,
    statSync(join(folder, name)).mtimeMs,
  ]);

test('preview shows models as the working folder defines them, with files that no run has read, and writes nothing', async () => {
  const { cwd, run, lines, write, attempt } = project(FILES, SHOP);
  await run('ingest', 'd', 'in');
  write({
    'models/steps/paid.sql': 'SELECT * FROM staged_orders WHERE total > 5',
    'lake/bronze/d/orders_2.csv': 'id,country,total\n3,DE,9.00\n',
  });
  const before = stateOf(join(cwd, 'lake'));

  expect(await lines('preview', 'totals')).toEqual(['DE,16.00']);
  expect(await lines('preview', 'models/steps/paid.sql')).toHaveLength(2);
  expect(await lines('preview', 'orders')).toHaveLength(3);
  expect(
    await lines(
      'preview',
      'SELECT twice(max(total)), (SELECT count(_path) FROM staged_orders) FROM d_gold.totals;',
    ),
  ).toEqual(['32.00,3']);
  expect(await run('preview', 'staged_orders', '--limit', '1')).toContain('more than 1 row');
  expect(await attempt('preview', "SELECT 1; COPY (SELECT 1) TO 'x.csv'")).toMatchObject({ status: 2 });
  expect((await attempt('preview', 'SELECT * FROM sqlite')).stderr).not.toMatch(/sqlite_|pg_/);
  expect(stateOf(join(cwd, 'lake'))).toEqual(before);
});

test('preview gives a batched table the rows that a run gives it, batch by batch', async () => {
  const { run, lines, rows } = project(
    { 'in/t.csv': 'y,n\n1,1\n1,2\n2,5\n' },
    {
      batchColumn: 'y',
      sources: { t: { columns: { y: 'int', n: 'int' } } },
      tables: { shares: { partitionBy: ['y'], sql: 'SELECT y, n, sum(n) OVER () AS whole FROM staged_t' } },
    },
  );
  await run('ingest', 'd', 'in');
  expect(await rows('FROM d_gold.shares')).toEqual(['1,1,3', '1,2,3', '2,5,5']);
  expect((await lines('preview', 'shares')).sort()).toEqual(['1,1,3', '1,2,3', '2,5,5']);
});

test('check needs no lake, and a given file stands in for a step', async () => {
  const { cwd, run, write, attempt } = project(FILES, SHOP);
  expect(await run('check')).toContain('1 dataset, with 1 table and 1 step');
  write({
    'tests/sums/given/paid.csv': 'country,total\nFR,2.00\nFR,3.00\n',
    'tests/sums/expect/totals.csv': 'country,total\nFR,5\n',
  });
  expect(await run('check')).toContain('1 test passed');
  write({ 'tests/sums/expect/totals.csv': 'country,total\nFR,6\n' });
  expect((await attempt('check')).status).toBe(1);
  expect(readdirSync(cwd)).not.toContain('lake');
});

test("a column's checks fail for the rows that dbt's would, in a step too", async () => {
  const checks = ['notNull', { unique: true, acceptedValues: ['FR'], references: 'known.code' }];
  const tables = {
    paid: { columns: { country: { checks } } },
    known: { sql: "SELECT unnest(['DE', NULL]) AS code" },
  };
  const { run, write, attempt } = project(
    { ...FILES, 'in/orders.csv': 'id,country,total\n1,FR,1\n2,DE,1\n3,DE,1\n4,,1\n5,,1\n6,,1\n' },
    { ...SHOP, tables },
  );
  const [{ failedChecks }] = JSON.parse((await attempt('ingest', 'd', 'in', '--json')).stdout);
  expect(Object.fromEntries(failedChecks.map(({ name, failedRows }) => [name, failedRows]))).toEqual({
    'paid: country is not NULL': 3,
    'paid: country is unique': 2,
    'paid: country has an accepted value': 2,
    'paid: country is in known.code': 1,
  });
  write({
    'd.ts': `export default ${JSON.stringify({ name: 'd', ...SHOP, tables: { totals: { columns: { country: { checks: { notNull: true, level: 'critical' } } } } } })}`,
  });
  await expect(run('run')).rejects.toThrow('country is not NULL');
});

test('a dry run in Markdown keeps text from data within its fence', async () => {
  const { run } = project({ ...FILES, 'in/orders.csv': 'id,country,total\n1,``` <b>,5\n' }, SHOP);
  expect(await run('ingest', 'd', 'in', '--dry-run', '--format', 'markdown')).toMatch(
    /\| `d_gold.totals` \| 1 \| 1 \| 0 \| 0 \|\n\n````diff\n.*``` <b>.*\n````/s,
  );
});

test('a model that reads a file itself is pointed to seeds, and a dataset of seeds runs without a file', async () => {
  const { run, rows, write } = project(
    { 'models/seeds/stg__regions.csv': '_code,name\nFR,West\n', 'models/gold/t.sql': 'FROM stg__regions' },
    { sqlFolder: 'models' },
  );
  await run('run');
  expect(await rows('SELECT _code, name FROM d_gold.t')).toEqual(['FR,West']);
  write({ 'models/gold/t.sql': "FROM read_csv('models/seeds/stg__regions.csv')" });
  expect(await run('check')).toContain('seeds/NAME.csv');
});

test("a source's column may start with an underscore, unless the pipeline has the name", async () => {
  const of = (name: string) => ({
    sources: { t: { key: ['id'], orderBy: [name], columns: { id: 'int', [name]: 'int' } } },
    tables: { t: { sql: 'FROM staged_t' } },
  });
  const { run, rows } = project({ 'in/t.csv': 'id,_fivetran_synced\n1,9\n1,2\n' }, of('_fivetran_synced'));
  await run('ingest', 'd', 'in');
  expect(await rows('FROM d_gold.t')).toEqual(['1,9']);
  expect((await project({}, of('_status')).attempt('check')).stderr).toContain('declare another name');
});

test('a project that init made names no built-in dataset, though a command may', async () => {
  const { cwd, run, write, rows } = project({ 'in/orders.csv': FILES['in/orders.csv'] });
  await run('init', 'cafe', 'in');
  await run('ingest', 'cafe', 'in');
  await run('report');
  const said = [readFileSync(join(cwd, 'report.html'), 'utf8')];
  for (const command of [
    '--help',
    'run --help',
    'show --help',
    'lineage --help',
    'show',
    'lineage',
    'status',
  ])
    said.push(await run(...command.split(' ')));
  expect(said.join().match(BUILT_IN)?.[0]).toBeUndefined();
  expect(said[1]).toContain('pitwall ingest cafe');

  write({ 'words/a.txt': 'tea tea\n' });
  await run('ingest', 'text', 'words');
  expect(await rows('SELECT count(*) > 0 FROM text_gold.token_counts')).toEqual(['true']);
  expect(await run('tables')).not.toContain('text_gold');
});

test("a stage's overrides hold for it alone, and a slip in one is refused at once", async () => {
  const sinks = [{ type: 'file', name: 'totals.csv' }];
  const config = {
    datasets: { d: { sinks, maxShrinkPercent: 5 } },
    logRetentionDays: 9,
    stages: { dev: { datasets: { d: { sinks: [] } }, logRetentionDays: null } },
  };
  const { cwd } = project(FILES, SHOP, config);
  const [plain, dev] = [await readProject(cwd), await readProject(cwd, undefined, 'dev')];
  expect([plain.datasets[0].sinks.length, plain.config.logRetentionDays]).toEqual([1, 9]);
  expect([dev.config.datasets, dev.config.logRetentionDays]).toEqual([
    { d: { sinks: [], maxShrinkPercent: 5 } },
    undefined,
  ]);
  await expect(readProject(project(FILES, SHOP, { stages: { dev: { lkae: 'x' } } }).cwd)).rejects.toThrow(
    'in the stage dev',
  );
});

test('a program ingests, queries and asks for the status, and gets bad input as a typed error', async () => {
  const { cwd, write } = project(FILES, SHOP);
  const lake = await openLake({ project: cwd });
  await lake.ingest('d', join(cwd, 'in'));
  expect(await lake.query('FROM d_gold.totals ORDER BY 1')).toEqual([
    { country: 'DE', total: 7 },
    { country: 'FR', total: 5 },
  ]);
  expect(await lake.status()).toMatchObject({
    ok: true,
    datasets: [{ name: 'd', lastRun: { status: 'succeeded' } }],
  });

  write({ 'bad/orders.csv': 'no,such\n1,2\n' });
  const error = await lake.ingest('d', [join(cwd, 'bad')]).catch((each) => each);
  expect([error instanceof RunError, error.code]).toEqual([true, 'rejected']);
  expect((await lake.status()).ok).toBe(false);
  await expect(lake.run('none')).rejects.toBeInstanceOf(UsageError);
});
