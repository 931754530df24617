import { on } from 'node:events';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { PITWALL, start } from '../support/command.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { pitwallHere } from './in-process.ts';

const laps = (time: number) => ({
  'lake/bronze/pace/laps.csv': `driver_id,driver_name,team_name,lap_time\n1,Ana,Red,${time}\n`,
});

function startRunning(cwd: string, interval: string) {
  const { child, done } = start(process.execPath, [PITWALL, 'run', '--every', interval, '--json'], { cwd });
  onTestFinished(() => void child.kill('SIGKILL'));
  async function until(stream: 'stdout' | 'stderr', words: string) {
    for await (const [chunk] of on(child[stream], 'data', { close: ['close'] })) {
      if (String(chunk).includes(words)) return;
    }
    throw new Error(`It ended without saying "${words}": ${(await done).stderr}`);
  }
  return { child, done, until };
}

test('a recurring run outlives a failed run and a broken config, and picks up the mended file', async () => {
  const cwd = scratchFolder(laps(-1));
  const { child, done, until } = startRunning(cwd, '1s');
  await until('stderr', 'pace failed');
  writeFiles(cwd, { 'pitwall.config.json': '{' });
  await until('stderr', 'not valid JSON');
  writeFiles(cwd, laps(87));
  rmSync(join(cwd, 'pitwall.config.json'));
  await until('stdout', '"succeeded"');
  child.kill('SIGINT');

  const { status, stdout } = await done;
  const statuses = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line)[0].status);
  expect([status, statuses[0], statuses.at(-1)]).toEqual([0, 'failed', 'succeeded']);
});

test('Ctrl-C lets the run in hand finish, and does not wait for the next', async () => {
  const cwd = scratchFolder({ ...laps(87), 'lake/bronze/pace/empty.csv': '', 'lake/bronze/text/a.txt': 'a' });
  const { child, done, until } = startRunning(cwd, '1d');
  await until('stderr', 'Rejected empty.csv');
  child.kill('SIGINT');

  const { status, stdout } = await done;
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject([{ dataset: 'pace' }, { dataset: 'text', status: 'succeeded' }]);
});

test.each([
  [['--every', '10'], 'such as 30s, 10m'],
  [['--every', '10m', 'txet'], 'There is no dataset "txet"'],
])('run %j is wrong usage', async (args, reason) => {
  const result = await pitwallHere(['run', ...args], { cwd: scratchFolder(laps(87)) });
  expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining(reason) });
});
