import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { pitwallHere } from '../cli/in-process.ts';
import { scratchFolder } from '../support/files.ts';

test("what files say stays text in the module, and the config's other settings stay", async () => {
  const cwd = scratchFolder({
    'pitwall.config.json': '{"lake": "store"}',
    "in/o'brien.jsonl": JSON.stringify({ id: 1, '名\'"\\\u2028*/': 'x', select: '01/02/2024 \u2028throw 1' }),
    'in/photo.png': Buffer.from('89504e470d0a1a0a0000', 'hex'),
  });
  expect(await pitwallHere(['init', 'odd', 'in'], { cwd })).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('Could not read in/photo.png'),
  });
  expect(JSON.parse(readFileSync(join(cwd, 'pitwall.config.json'), 'utf8'))).toEqual({
    lake: 'store',
    modules: ['./odd/dataset.ts'],
  });
  expect(readdirSync(join(cwd, 'odd/models/gold'))).toEqual([]);

  expect((await pitwallHere(['ingest', 'odd', 'in'], { cwd })).status).toBe(0);
  const { stdout } = await pitwallHere(['query', 'FROM odd_silver.o_brien', '--format', 'json'], { cwd });
  expect(JSON.parse(stdout)).toEqual([{ id: 1, column_2: 'x', select: '01/02/2024 \u2028throw 1' }]);
});

test.each([
  ['a name in use', 'flights', {}, /already a dataset flights/],
  ['a name that leaves the folder', '../up', {}, /cannot name a dataset/],
  ['a module that is there', 'mine', { 'mine/dataset.ts': 'mine' }, /mine\/dataset.ts is already there/],
  ['files without a table', 'mine', { 'in/t.csv': '' }, /nothing was written.\nin\/t.csv: It is empty/],
])('init refuses %s, and writes nothing', async (_, name, files, reason) => {
  const cwd = scratchFolder({ 'in/t.csv': 'id\n1\n', ...files });
  const before = readdirSync(cwd, { recursive: true });
  expect(await pitwallHere(['init', name, 'in'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(reason),
  });
  expect(readdirSync(cwd, { recursive: true })).toEqual(before);
});
