import { expect, test } from 'vitest';
import { liveEntries } from '../../lib/iceberg/manifest.ts';
import { readManifestList } from '../../lib/iceberg/manifest-list.ts';
import { publishedTables } from '../../lib/state/published.ts';
import { testLake } from '../support/lake.ts';
import { loadOwn } from '../support/own-dataset.ts';

const NAMES = [
  ...['\ufeffa', '\ufeff', 'a', 'A', '', ' ', 'a ', 'a\0b', 'a\nb'],
  ...["'", '"', '\\', '../a', '%41', 'e\u0301', 'é'],
  ...['null', 'NULL', '__HIVE_DEFAULT_PARTITION__', '\uffff', '🏁', 'z'.repeat(300), 'é'.repeat(300)],
];
const ROWS = NAMES.map((name, id) => ({ id, name }));

async function loaded(partitionBy: string[]) {
  const lake = testLake(
    await loadOwn({
      sources: { t: { verbatim: true, columns: { id: 'int', name: 'string' }, key: ['id'] } },
      tables: { out: { key: ['id'], partitionBy, sql: 'SELECT id, name FROM staged_t' } },
    }),
  );
  await lake.load({ 't.json': JSON.stringify(ROWS) });
  return lake;
}

test('any text can be a partition, and is kept when a row changes', async () => {
  const lake = await loaded(['name']);
  const stored = () => lake.query('SELECT id, name FROM d_gold.out ORDER BY id');
  expect(await stored()).toEqual(ROWS);

  const swapped = ROWS.map(({ id }) => ({ id, name: NAMES.at(-1 - id) }));
  await lake.load({ '2099-01-01/t.json': JSON.stringify(swapped) });
  expect(await stored()).toEqual(swapped);
});

test('any text lies within the bounds of its file', async () => {
  const { lake, dataset } = await loaded(['id']);
  const [{ table, snapshot }] = await publishedTables(lake, dataset);
  const entries = await liveEntries(lake.store, table, await readManifestList(lake.store, table, snapshot));
  const outside = entries.filter(({ data_file: file }) => {
    const text = Buffer.from(NAMES[file.partition.id]);
    const [lower, upper] = [file.lower_bounds, file.upper_bounds].map(
      (bounds) => bounds.find(({ key }) => key === 2)?.value ?? text,
    );
    return lower.compare(text) > 0 || upper.compare(text) < 0;
  });
  expect(entries).toHaveLength(NAMES.length);
  expect(outside.map(({ data_file: file }) => NAMES[file.partition.id])).toEqual([]);
});
