import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { text } from '../../lib/datasets/index.ts';
import { type TestLake, testLake } from '../support/lake.ts';

/** One character at a time, over the whole of each text. */
function plainCount(texts: string[]) {
  const counts: Record<string, number> = {};
  const add = (key: string) => {
    counts[key] = (counts[key] ?? 0) + 1;
  };
  let word = '';
  for (const char of `${texts.join(' ')} `.normalize('NFC').toLowerCase()) {
    const isLetter = /\p{Letter}/u.test(char);
    if (isLetter) add(`letter ${char}`);
    if (isLetter || /\p{Mark}|\p{Number}/u.test(char)) {
      word += char;
    } else if (word) {
      add(`word ${word}`);
      word = '';
    }
  }
  return counts;
}

async function counts(lake: TestLake) {
  const rows = await lake.query('SELECT * FROM text_gold.token_counts');
  return Object.fromEntries(rows.map(({ kind, token, count }) => [`${kind} ${token}`, count]));
}

const TEXTS = {
  'accents.txt': 'Café CAFÉ cafe\u0301 cafe\r\nStraße naïve l’été\r\n\r\nİstanbul',
  'scripts.txt': 'Привет ПРИВЕТ ΟΔΟΣ 東京 हिन्दी مرحبا 𐐀𐐨 ٣ 🏁 R2D2 snake_case\rold mac',
  'README.md': '# Read me\n',
  LICENSE: 'All rights reversed',
  'rows.json': '[{"null": null, "NaN": "None"}, {"cut": ',
  'table.csv': 'kind,token,count\nword,NA,007\n"open',
  'long.txt': `${'ünï '.repeat(160_000)}end`,
  'page.html': '<!DOCTYPE html><html>Hello</html>',
  'golf.txt': 'PAR1 is no hole',
  'initials.txt': 'PK was here',
  'empty.txt': '',
};

test('counts equal a plain count, whatever the script, line ending, name or look of a file', async () => {
  const lake = testLake(text);
  const summary = await lake.load({
    ...TEXTS,
    'utf16.txt': Buffer.from('\ufeffGrüße', 'utf16le'),
    'latin1.txt': Buffer.from('Grüße', 'latin1'),
    '.DS_Store': 'clutter',
    'photo.png': Buffer.from([0x89, 0x50, 0x4e, 0x47, 0, 0, 0, 0]),
  });
  const found = await counts(lake);

  expect(found).toEqual(plainCount([...Object.values(TEXTS), 'Grüße Grüße']));
  expect(found).toMatchObject({
    'word café': 3,
    'word cafe': 1,
    'word हिन्दी': 1,
    'word null': 2,
    'word 007': 1,
    'letter 𐐨': 2,
  });
  expect(found).not.toHaveProperty('letter 2');
  expect(summary.files.rejected.map(({ path }) => path)).toEqual(['photo.png']);
});

test('replacing or removing a file corrects the counts, however far they fall', async () => {
  const lake = testLake(text);
  await lake.load({ 'a.txt': 'the quick brown fox', 'b.txt': 'the lazy dog' });

  await lake.load({ 'a.txt': 'the dog' });
  expect(await counts(lake)).toEqual(plainCount(['the dog', 'the lazy dog']));

  rmSync(join(lake.bronze, 'b.txt'));
  await lake.run();
  expect(await counts(lake)).toEqual(plainCount(['the dog']));

  rmSync(join(lake.bronze, 'a.txt'));
  await lake.run();
  expect(await counts(lake)).toEqual({});
});
