import { rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { maintain } from '../../lib/operations/maintain.ts';
import { amended, compacted, filesIn, NO_FILES } from '../../lib/state/file-list.ts';
import { readHead } from '../../lib/state/head.ts';
import { readLedger } from '../../lib/state/ledger.ts';
import { packFiles, unpackFiles } from '../../lib/state/packed-files.ts';
import { folderStore } from '../../lib/storage/folder-store.ts';
import { scratchFolder } from '../support/files.ts';
import { testLake } from '../support/lake.ts';
import { OPENING, salesCsv, shop, totals } from '../support/shop.ts';

test('after any amendments, a list has the files that a map would', async () => {
  const paths = fc.uniqueArray(fc.nat(19).map(String), { maxLength: 3 });
  const steps = fc.array(fc.tuple(paths, paths), { minLength: 10, maxLength: 30 });
  const property = fc.asyncProperty(steps, async (amendments) => {
    const store = folderStore(scratchFolder());
    const expected = new Map();
    let list = NO_FILES;
    for (const [version, [written, gone]] of amendments.entries()) {
      const files = written.map((path) => ({ path, version, hash: '', landedAt: 0, staged: [] }));
      for (const path of gone) expected.delete(path);
      for (const file of files) expected.set(file.path, file);
      list = await compacted(store, amended(list, files, gone), `${version}.json`);
      const byPath = (a, b) => a.path - b.path;
      expect((await filesIn(store, list)).sort(byPath)).toEqual([...expected.values()].sort(byPath));
    }
  });
  await fc.assert(property, { seed: 7, numRuns: 50 });
});

test('a stored list gives back all that was said of its files', async () => {
  const word = fc.constantFrom('a', 'b"', 'ü\n');
  const rows = fc.record(
    {
      id: fc.nat(),
      rows: fc.nat(),
      source: word,
      part: word,
      batches: fc.array(word, { maxLength: 1 }),
      links: fc.array(fc.option(word), { maxLength: 1 }),
      member: word,
      first: fc.record({ source: word, part: word, rows: fc.nat(1) }),
    },
    { requiredKeys: ['id', 'rows', 'source', 'part', 'batches', 'links'] },
  );
  const file = fc.record(
    {
      path: fc.string(),
      version: word,
      hash: word,
      landedAt: fc.nat().map((time) => time / 7),
      staged: fc.array(rows, { maxLength: 3 }),
      rejected: word,
      held: fc.record({ removed: fc.boolean() }),
    },
    { requiredKeys: ['path', 'version', 'hash', 'landedAt', 'staged'] },
  );
  const property = fc.property(fc.array(file, { minLength: 5, maxLength: 50 }), (files) => {
    expect(unpackFiles(JSON.parse(JSON.stringify(packFiles(files))))).toEqual(files);
  });
  fc.assert(property, { seed: 7, numRuns: 50 });
});

test('a run among many files stores only what it changed, and maintenance keeps what that builds on', async () => {
  const lake = testLake(shop);
  const { store } = lake.lake;
  const many = Array.from({ length: 20 }, (_, at) => [`${at}/sales.csv`, salesCsv(`1,item ${at},1`)]);
  await lake.load({ ...OPENING, ...Object.fromEntries(many) });
  rmSync(join(lake.bronze, '3/sales.csv'));
  await lake.load({ '4/sales.csv': salesCsv('1,item 4,2'), 'new/sales.csv': salesCsv('2,oat,5') });

  const { files } = await readLedger(store, await readHead(store, 'shop'));
  expect([files.changed.map(({ path }) => path), files.gone]).toEqual([
    ['4/sales.csv', 'new/sales.csv'],
    ['3/sales.csv'],
  ]);

  await maintain(lake.lake, [lake.dataset], { retainDays: 0, graceHours: 0 });
  expect(await store.read(files.base)).toBeDefined();
  await lake.load({ 'last/sales.csv': salesCsv('1,oat,1') });
  const after = await totals(lake);
  expect([after['item 3'], after['item 4'], after['item 5'], after.oat]).toEqual([undefined, 2, 1, 6]);
});
