import { appendFileSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { chunksIn } from '../../lib/storage/chunks.ts';
import { folderStore } from '../../lib/storage/folder-store.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';

/** Longer than a tick of the file system's clock. */
const tick = () => sleep(20);

test('a tree that is large enough for threads is listed whole and in order, and a link back is not followed', async () => {
  const keys = Array.from({ length: 3500 }, (_, at) => `tree/${at % 7}/${at % 5}/${at}`);
  const folder = scratchFolder(Object.fromEntries(keys.map((key) => [key, key])));
  for (const name of '0123456') symlinkSync(join(folder, 'tree'), join(folder, 'tree', name, 'z'));
  const listed = await folderStore(folder).list('tree');
  expect(listed.map(({ key, size }) => [key, size])).toEqual(keys.toSorted().map((key) => [key, key.length]));
});

test.each([
  ['a file lands deep in it', (folder) => writeFiles(folder, { 'a/b/c/new': '' })],
  ['a file goes', (folder) => rmSync(join(folder, 'a/b/c/old'))],
  ['a file grows', (folder) => appendFileSync(join(folder, 'a/b/c/old'), 'more')],
])('a listed folder seems unchanged until %s', async (_, change) => {
  const folder = scratchFolder({ 'a/b/c/old': 'text' });
  const store = folderStore(folder);
  expect(await store.seemsUnchanged('a')).toBe(false);
  await store.list('a');
  expect(await store.seemsUnchanged('a')).toBe(true);
  await tick();
  change(folder);
  expect(await store.seemsUnchanged('a')).toBe(false);
});

test('a file that lands in a tree that is large enough for threads is seen', async () => {
  const folder = scratchFolder();
  for (let at = 0; at < 3500; at++) mkdirSync(join(folder, `tree/${at}`), { recursive: true });
  const store = folderStore(folder);
  await store.list('tree');
  expect(await store.seemsUnchanged('tree')).toBe(true);
  await tick();
  writeFiles(folder, { 'tree/999/new': '' });
  expect(await store.seemsUnchanged('tree')).toBe(false);
});

test('a file that is overwritten after its listing is not read by ranges', async () => {
  const folder = scratchFolder({ 'a/file': 'first' });
  const store = folderStore(folder);
  const [object] = await store.list('a');
  expect(String((await chunksIn(store, object, 1, 4).next()).value)).toBe('irs');
  await tick();
  writeFiles(folder, { 'a/file': 'other' });
  await expect(chunksIn(store, object).next()).rejects.toThrow('changed while it was being read');
});
