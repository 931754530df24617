import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { digesting } from '../../lib/bronze/direct/digesting.ts';
import { chunksIn } from '../../lib/storage/chunks.ts';
import { folderStore } from '../../lib/storage/folder-store.ts';
import { scratchFolder } from '../support/files.ts';

const MIB = 2 ** 20;
const SIZE = 19 * MIB + 5;
const CONTENT = Buffer.alloc(SIZE, 'a pattern whose length is odd');

const sha = (content: Buffer | string) => createHash('sha256').update(content).digest('hex').slice(0, 32);

test.each([
  ['nothing', [], SIZE],
  ['all', [[0, SIZE]], 0],
  ['all below a header', [[70, SIZE]], MIB],
  [
    'stretches',
    [
      [16, 3 * MIB + 1],
      [3 * MIB + 1, 17 * MIB - 1],
      [SIZE - 3, SIZE],
    ],
    5 * MIB + 5,
  ],
])('after reading %s, a digest fetches only the chunks that did not pass whole', async (_, ranges, rest) => {
  const folder = folderStore(scratchFolder());
  await folder.write('bronze/file', CONTENT);
  const [object] = await folder.list('bronze');
  let fetched = 0;
  const readRange = (read, start, into) => {
    fetched += into.length;
    return folder.readRange(read, start, into);
  };
  const { store, digest } = digesting({ ...folder, readRange }, object);
  for (const [start, end] of ranges) {
    const chunks = [];
    for await (const chunk of chunksIn(store, object, start, end)) chunks.push(Buffer.from(chunk));
    expect(Buffer.concat(chunks).equals(CONTENT.subarray(start, end))).toBe(true);
  }

  fetched = 0;
  const ofChunks = Array.from({ length: 20 }, (_, at) => sha(CONTENT.subarray(at * MIB, (at + 1) * MIB)));
  expect(await digest()).toBe(sha(ofChunks.join()));
  expect(fetched).toBe(rest);
});
