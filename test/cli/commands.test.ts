import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { pitwall } from '../support/command.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { pitwallHere } from './in-process.ts';

const laps = (...rows: string[]) => ['driver_id,driver_name,team_name,lap_time', ...rows, ''].join('\n');

const cwd = scratchFolder({
  'first/laps.csv': laps(...Array(8).fill('1,Ada,Red,87.5'), '2,Bram,Blue,88.5', '2,Bram,Blue,-1'),
  'first/laps-cut.json': '[{"driver_id": 1,',
  'second/laps.csv': laps('3,Cleo,Green,'),
});
const run = (...args: string[]) => pitwallHere(args, { cwd });
const rowsOf = async (...args: string[]) => JSON.parse((await run(...args, '--format', 'json')).stdout);
const scoreIn = (status: string) => /^pace_silver\.laps +(\d+%)/m.exec(status)?.[1];
const COUNT = 'SELECT count(*) AS laps FROM pace_silver.laps';

let first: Awaited<ReturnType<typeof run>>;
let ids: string[];

beforeAll(async () => {
  first = await pitwall(['ingest', 'pace', 'first'], { cwd });
  await run('ingest', 'pace', 'second');
  ids = (await rowsOf('history')).map((row) => row.run_id).reverse();
});

test('a file that cannot be read is named with its cause, the rest is published, and the status is 3', () => {
  expect(first.status).toBe(3);
  expect(first.stderr).toMatch(/first\/laps-cut\.json: .*JSON/);
  expect(first.stdout).toMatch(/pace_silver\.laps +9 /);
});

test('tables --json gives each table’s rows, snapshot and metadata', async () => {
  expect(JSON.parse((await run('tables', '--json')).stdout)[0]).toEqual({
    name: 'pace_silver.laps',
    rows: 10,
    snapshot_id: expect.stringMatching(/^\d+$/),
    metadata_location: join(cwd, 'lake/silver/pace_silver/laps/metadata/v2.metadata.json'),
  });
});

test('status shows runs, scores, warnings, the reasons for quarantine with an example, and rejected files', async () => {
  const { stdout } = await run('status');
  for (const text of [
    ids[1],
    'pace_silver.laps: 1 failed "lap has a time"',
    'first/laps.csv, row 10',
    'pace/first/laps-cut.json',
  ]) {
    expect(stdout).toContain(text);
  }
  // Of its four checks, on keys, NULLs, shrinking and lap times.
  expect(scoreIn(stdout)).toBe('75%');
});

test('lineage draws what a table is made from, as a tree and as Mermaid', async () => {
  expect((await run('lineage', 'fast_laps')).stdout).toContain(
    'pace_gold.fast_laps is made from\n└─ pace_silver.laps\n   └─ pace/laps\n',
  );
  const { stdout } = await run('lineage', 'pace_gold.fast_laps', '--format', 'mermaid');
  expect(stdout).toMatch(/^flowchart LR\n/);
  expect(stdout).toContain('pace_silver__laps --> pace_gold__fast_laps');
});

test('the past can be listed, queried, compared and returned to', async () => {
  expect((await rowsOf('history', 'pace_silver.laps')).map((row) => [row.run_id, row.rows])).toEqual([
    [ids[1], 10],
    [ids[0], 9],
  ]);
  expect(await rowsOf('query', COUNT, '--as-of', ids[0])).toEqual([{ laps: 9 }]);
  expect((await rowsOf('diff', ...ids))[0]).toEqual({
    table: 'pace_silver.laps',
    added: 1,
    changed: 0,
    removed: 0,
  });

  expect((await run('rollback', ids[0])).stdout).toContain('second/laps.csv');
  expect((await run('run')).status).toBe(0);
  expect(await rowsOf('query', COUNT)).toEqual([{ laps: 9 }]);
  expect((await run('maintain', '--dry-run')).stdout).toMatch(/pitwall_ops\.runs +0 +4 /);
});

test('after that rollback, status has the scores and warnings of the run that was restored', async () => {
  const { stdout } = await run('status');
  expect(scoreIn(stdout)).toBe('100%');
  expect(stdout).not.toContain('lap has a time');
});

test('a failed critical check exits 1 and is named', async () => {
  writeFiles(cwd, { 'bad/laps.csv': laps(...Array(20).fill('1,Ada,Red,-1')) });
  const { status, stderr } = await run('ingest', 'pace', 'bad');
  expect([status, stderr]).toEqual([1, expect.stringContaining('few rows are invalid')]);
});

test.each([
  [2, 'Choose from: openf1', ['ingest', 'f2', 'first']],
  [2, 'There is no file or folder', ['ingest', 'pace', 'missing']],
  [2, 'Use --replace', ['ingest', 'pace', 'second/laps.csv', '--into', 'first']],
  [2, 'leads out of bronze', ['ingest', 'pace', 'second', '--into', '../..']],
  [2, 'There is no lake', ['status', '--lake', 'typo']],
  [2, 'unknown option', ['run', '--fast']],
  [2, 'must be a whole number', ['show', 'driver-standings', '--set', 'year=1;--']],
  [2, 'There is no run', ['rollback', 'abcd']],
  [1, 'pitwall ingest openf1', ['show', 'race-winners']],
  [1, 'pitwall tables', ['query', 'SELECT * FROM pace_silver.nothing']],
])('a mistake exits %i and says "%s", without a stack trace', async (expected, words, args) => {
  const { status, stdout, stderr } = await run(...args);
  expect([status, stdout]).toEqual([expected, '']);
  expect(stderr).toContain(words);
  expect(stderr).not.toMatch(/^\s+at /m);
});
