import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/files.ts';
import { pitwallHere } from './in-process.ts';

const WORDS = { 'words.txt': 'box box' };

test('--engine athena on a folder is wrong usage, and copies nothing', async () => {
  const cwd = scratchFolder(WORDS);
  expect(await pitwallHere(['ingest', 'text', 'words.txt', '--engine', 'athena'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Give --lake aws://STAGE'),
  });
  expect(existsSync(join(cwd, 'lake'))).toBe(false);
});

test('a config that puts a dataset on Athena still serves for a folder', async () => {
  const cwd = scratchFolder({
    ...WORDS,
    'pitwall.config.json': '{"datasets": {"text": {"engine": "athena"}}}',
  });
  const { stdout } = await pitwallHere(['ingest', 'text', 'words.txt', '--json'], { cwd });
  expect(JSON.parse(stdout)).toMatchObject([{ status: 'succeeded' }]);
});
