import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { pitwallHere } from './in-process.ts';

// One project, edited from test to test as its author would.

const cwd = scratchFolder({
  'first/stock.csv': 'id,item,price\n1,tea,1.50\n2,jam,2.00\n3,egg,0.25\n',
  'second/stock.csv': 'id,item,price\n2,jam,2.10\n4,=oat,0.80\n',
  'bad/stock.csv': 'id,item,price\n5,gold,5000\n',
});
const run = (...args: string[]) => pitwallHere(args, { cwd });
const rowsOf = async (...args: string[]) => JSON.parse((await run(...args, '--format', 'json')).stdout);

const STOCK = {
  layer: 'silver',
  key: ['id'],
  columns: { id: 'int', item: 'string', price: 'decimal(9,2)' },
  sql: 'SELECT id, item, price FROM staged_stock',
  checks: [
    { name: 'price is sane', failsWhen: 'price > 1000', level: 'critical' },
    { name: 'price is round', failsWhen: 'price = 0.25' },
  ],
};
const COUNTED = { key: ['n'], columns: { n: 'long' }, sql: 'SELECT count(*) AS n FROM stock' };

let edits = 0;

/** A new module each time, since this process remembers those that it has imported. */
function define(tables: object) {
  const sources = { stock: { key: ['id'], columns: STOCK.columns } };
  const module = `d${edits++}.ts`;
  writeFiles(cwd, {
    [module]: `export default ${JSON.stringify({ name: 'd', sources, tables })};`,
    'pitwall.config.json': JSON.stringify({ modules: [module] }),
  });
}

test('ingest --dry-run shows what a first load would make, and makes no lake', async () => {
  define({ stock: STOCK, counted: COUNTED });
  const { status, stdout } = await run('ingest', 'd', 'first', '--dry-run');
  expect(status).toBe(0);
  expect(stdout).toMatch(/^d_silver\.stock +3 +3 +0 +0$/m);
  expect(stdout).toContain('  the table is created\n  + id=1 item="tea" price=1.50\n');
  expect(stdout).toContain('d_silver.stock: 1 failed "price is round" (warning)');
  expect(existsSync(join(cwd, 'lake'))).toBe(false);
});

test('a dry run shows a changed row by its key and the values that differ, and gives counts in JSON', async () => {
  await run('ingest', 'd', 'first');
  expect((await run('ingest', 'd', 'second', '--dry-run')).stdout).toContain(
    '  ~ id=2: price 2.00 -> 2.10\n',
  );
  const [summary] = JSON.parse((await run('ingest', 'd', 'second', '--dry-run', '--json')).stdout);
  expect(summary.tables).toMatchObject([
    { name: 'd_silver.stock', rows: 4, rowsAdded: 1, rowsChanged: 1, rowsRemoved: 0 },
    { name: 'd_gold.counted', rows: 1, rowsAdded: 1, rowsChanged: 0, rowsRemoved: 1 },
  ]);
});

test('a dry run that fails a critical check names it, and exits as the real run would', async () => {
  const { status, stderr } = await run('ingest', 'd', 'bad', '--dry-run');
  expect([status, stderr]).toEqual([1, expect.stringMatching(/price is sane\n.*5/)]);
});

test('diff --rows gives the rows that changed, in every format', async () => {
  await run('ingest', 'd', 'second');
  const [to, from] = (await rowsOf('history')).map((row) => row.run_id);
  expect((await run('diff', from, to, '--rows', '--format', 'csv')).stdout.split('\n')).toEqual([
    '_table,_change,id,item,price,n',
    'd_silver.stock,changed_from,2,jam,2.00,',
    'd_silver.stock,changed_to,2,jam,2.10,',
    "d_silver.stock,added,4,'=oat,0.80,",
    'd_gold.counted,removed,,,,3',
    'd_gold.counted,added,,,,4',
    '',
  ]);
  expect(await rowsOf('diff', to, from, '--rows', '--table', 'counted')).toEqual([
    { _table: 'd_gold.counted', _change: 'added', n: 3 },
    { _table: 'd_gold.counted', _change: 'removed', n: 4 },
  ]);
  expect((await run('diff', from, to, '--rows')).stdout).toMatch(/^d_gold\.counted\n_change +n\n/m);
  expect((await run('diff', to, to, '--rows')).stdout).toBe('No rows differ.\n');
});

test('after an edit to a model, a dry run shows the new column, and the run names the table that it updated', async () => {
  const columns = { ...STOCK.columns, dear: 'boolean' };
  define({
    stock: { ...STOCK, columns, sql: 'SELECT *, price > 1 AS dear FROM staged_stock' },
    counted: COUNTED,
  });
  expect((await run('run', '--dry-run')).stdout).toContain(
    'column dear is added, as boolean\n  ~ id=1: dear NULL -> true\n',
  );
  const { stdout } = await run('run');
  expect(stdout).toMatch(/^d_silver\.stock +4 +updated +whole\nd_gold\.counted +1 +unchanged +whole$/m);
  expect(stdout).toContain('1 table updated');
  expect((await run('run')).stdout).toContain('nothing new');
});

test('a column that left its model is named until --rebuild drops it, and older snapshots keep it', async () => {
  define({ stock: STOCK, counted: COUNTED });
  expect((await run('run')).stdout).toContain(
    'does not update: dear. `pitwall run --rebuild d_silver.stock`',
  );
  expect((await run('status')).stdout).toMatch(/^Columns that no model updates .*\nd_silver\.stock\.dear$/m);
  const [{ run_id: before }] = await rowsOf('history');

  expect((await run('run', '--rebuild', 'stock', '--dry-run')).stdout).toContain('column dear is dropped');
  expect((await run('run', '--rebuild', 'stock')).stdout).not.toContain('dear');
  const first = 'FROM d_silver.stock WHERE id = 1';
  expect(await rowsOf('query', first)).toEqual([{ id: 1, item: 'tea', price: 1.5 }]);
  expect(await rowsOf('query', first, '--as-of', before)).toMatchObject([{ dear: true }]);
});

test('a change of type is refused with the command that makes it, and diff then shows only the values that differ', async () => {
  define({ stock: { ...STOCK, columns: { ...STOCK.columns, price: 'decimal(9,1)' } }, counted: COUNTED });
  const { status, stderr } = await run('run');
  const [, command = ''] = /`pitwall (run --rebuild \S+)`/.exec(stderr) ?? [];
  expect([status, (await run(...command.split(' '))).status]).toEqual([1, 0]);

  const [to, from] = (await rowsOf('history')).map((row) => row.run_id);
  const changes = await run('diff', from, to, '--rows', '--format', 'csv', '--table', 'stock');
  expect(changes.stderr).toBe('d_silver.stock: column price changes from decimal(9,2) to decimal(9,1).\n');
  expect(changes.stdout).toMatch(/^[^\n]+\n\S+changed_from,3,egg,0\.25\n\S+changed_to,3,egg,0\.3\n$/);
  define({ stock: STOCK, counted: COUNTED });
  await run('run', '--rebuild', 'stock');
});

test('a table that was renamed is listed by status, and dropped only when asked in so many words', async () => {
  define({ stock: STOCK, tally: COUNTED });
  await run('run');
  const { stdout } = await run('status');
  expect(stdout).toMatch(/^Tables that no definition has .*\nd_gold\.counted$/m);
  expect(stdout).not.toMatch(/d_gold\.counted +\d+%/);

  for (const [words, ...args] of [
    ['Add --yes', 'counted'],
    ['still defines d_gold.tally', 'tally', '--yes'],
    ['There is no table', 'pitwall_ops.runs', '--yes'],
    ['There is no table', '../bronze', '--yes'],
  ]) {
    expect(await run('drop', ...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(words) });
  }
  expect(readdirSync(join(cwd, 'lake/gold/d_gold'))).toEqual(['counted', 'tally']);

  expect((await run('drop', 'counted', '--yes')).status).toBe(0);
  expect(readdirSync(join(cwd, 'lake/gold/d_gold'))).toEqual(['tally']);
  expect((await run('status')).stdout).not.toContain('no definition');
});

test('a dropped table whose definition comes back is made again, though nothing else is new', async () => {
  define({ stock: STOCK });
  await run('drop', 'tally', '--yes');
  define({ stock: STOCK, tally: COUNTED });
  await run('run');
  expect(await rowsOf('query', 'FROM d_gold.tally')).toEqual([{ n: 4 }]);
});

test('status names the files that are ignored, and sums up those that are alike', async () => {
  const markers = Object.fromEntries([1, 2, 3, 4].map((day) => [`2024-01-0${day}/_SUCCESS`, '']));
  writeFiles(join(cwd, 'lake/bronze/d'), { 'README.md': '# Stock', ...markers });
  expect((await run('status')).stdout).toMatch(
    /^Ignored files .*\nd\/2024-01-01\/_SUCCESS, and 3 more with such a name\nd\/README\.md$/m,
  );
});

test("a mistake in a model stops its dataset's runs, and neither a query nor another dataset", async () => {
  define({
    stock: { ...STOCK, columns: undefined, sql: 'SELECT id, prise FROM staged_stock' },
    tally: COUNTED,
  });
  const mistake = expect.stringContaining('There is no column prise');
  expect(await run('run')).toMatchObject({ status: 2, stderr: mistake });
  expect(await run('run', 'd')).toMatchObject({ status: 2, stderr: mistake });

  expect(await rowsOf('query', 'SELECT item FROM d_silver.stock WHERE id = 1')).toEqual([{ item: 'tea' }]);
  writeFiles(cwd, { 'words.txt': 'tea and jam\n' });
  expect(await run('ingest', 'text', 'words.txt')).toMatchObject({ status: 0, stderr: mistake });
});
