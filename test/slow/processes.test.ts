import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { pace } from '../../lib/datasets/index.ts';
import { readHead } from '../../lib/state/head.ts';
import { PITWALL, pitwall, start } from '../support/command.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { testLake } from '../support/lake.ts';

/** Ten fast laps by one driver. Equal rows are separate laps, so anything doubled shows. */
const lapsOf = (driver: number) => ({
  [`laps-${driver}.csv`]: `driver_id,driver_name,team_name,lap_time\n${`${driver},Driver ${driver},Team,87.5\n`.repeat(10)}`,
});

const COUNTS = `
  SELECT (SELECT count(*) FROM pace_silver.laps) AS laps, (SELECT count(*) FROM pace_gold.fast_laps) AS fast,
    (SELECT sum(lap_count) FROM pace_gold.driver_pace) AS counted`;

const all = (laps: number) => ({ laps, fast: laps, counted: laps });

test('after kill -9 at any moment the tables are whole, and the next run waits for no one', async () => {
  const lake = testLake(pace);
  await lake.load(lapsOf(0));
  const head = () => readHead(lake.lake.store, 'pace');
  const leftBehind = [];

  for (const [round, delay] of fc.sample(fc.noBias(fc.nat(100)), { seed: 9, numRuns: 14 }).entries()) {
    const { revision } = await head();
    writeFiles(lake.bronze, lapsOf(round + 1));
    const { child, done } = start(process.execPath, [PITWALL, 'run', 'pace', '--lake', lake.folder]);
    // Publishing is a small part of a run, so every other kill is timed from its start.
    const [revisions, wait] = round % 2 === 0 ? [1, 5 * delay] : [2, delay / 5];
    while (child.exitCode === null && (await head()).revision < revision + revisions) await sleep(1);
    await sleep(wait);
    child.kill('SIGKILL');
    await done;
    leftBehind.push(await head());
    expect([all(10 * round + 10), all(10 * round + 20)]).toContainEqual((await lake.query(COUNTS))[0]);

    const activities = [];
    await lake.run({ onProgress: (activity) => activities.push(activity) });
    expect(activities.join()).not.toContain('Waiting');
    expect(await lake.query(COUNTS)).toEqual([all(10 * round + 20)]);
  }
  expect(leftBehind.some(({ lease, unfinished }) => lease && unfinished.length > 0)).toBe(true);
});

test('eight runs at once, with maintenance among them, lose and double nothing', async () => {
  const lake = testLake(pace);
  await lake.load(lapsOf(0));
  const commands = [1, 2, 3, 4, 5, 6, 7, 8].flatMap((driver) => [
    ['ingest', 'pace', scratchFolder(lapsOf(driver)), '--json'],
    ...(driver % 3 === 0 ? [['maintain', '--retain-days', '0']] : []),
    ...(driver % 4 === 0
      ? [['ingest', 'text', scratchFolder({ 'note.txt': `note ${driver}` }), '--json']]
      : []),
  ]);
  const results = await Promise.all(commands.map((command) => pitwall([...command, '--lake', lake.folder])));

  expect(results.filter(({ status }) => status !== 0)).toEqual([]);
  expect(await lake.query(COUNTS)).toEqual([all(90)]);
  const runs = results.flatMap(({ stdout }, index) =>
    commands[index][0] === 'ingest' ? JSON.parse(stdout) : [],
  );
  expect(runs.flatMap((run) => run.unrecorded)).toEqual([]);
  const recorded = await lake.query('SELECT run_id FROM pitwall_ops.runs ORDER BY started_at OFFSET 1');
  expect(recorded.map((row) => row.run_id).sort()).toEqual(runs.map((run) => run.runId).sort());
});

test("the built command, which has its own copy of DuckDB's API, keeps a value's byte-order mark", async () => {
  const lake = testLake(pace);
  await lake.load(lapsOf(0));
  const sql = "SELECT chr(65279) || 'a' AS marked";
  const { stdout } = await pitwall(['query', sql, '--format', 'json', '--lake', lake.folder]);
  expect(JSON.parse(stdout)).toEqual([{ marked: '\ufeffa' }]);
});
