import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { commit } from '../../lib/iceberg/commit.ts';
import { readManifestList } from '../../lib/iceberg/manifest-list.ts';
import { currentSnapshot, rowCount } from '../../lib/iceberg/metadata.ts';
import { scan } from '../../lib/iceberg/scan.ts';
import { folderLake } from '../../lib/state/lake.ts';
import { scratchFolder } from '../support/files.ts';

const definition = {
  name: 'db.t',
  folder: 'silver/db/t',
  columns: { year: { type: 'int', doc: 'The year.' } },
  partitionBy: ['year'],
  properties: {},
};

const file = (name: string, year: number) => ({
  key: `silver/db/t/data/${name}`,
  partition: { year },
  rows: 1,
  bytes: 1,
  columns: [],
});

function newTable() {
  const folder = scratchFolder();
  const lake = folderLake(folder);
  const load = () => lake.catalog.load(definition);
  const files = async (filter = {}) =>
    scan(lake.store, await load(), currentSnapshot((await load()).metadata), filter);
  const append = (name: string, year: number) =>
    commit(lake, definition, { replaced: [], removed: [], added: [file(name, year)] });
  const replace = (removed, name: string, year: number) =>
    commit(lake, definition, { replaced: [{ year }], removed, added: [file(name, year)] });
  return { folder, lake, load, files, append, replace };
}

test('racing appends all land, each in a snapshot of its own', async () => {
  const table = newTable();
  await Promise.all([1, 2, 3, 4, 5, 6, 7, 8].map((index) => table.append(`${index}`, 2000 + (index % 2))));
  const { metadata } = await table.load();
  expect([metadata.snapshots.length, rowCount(currentSnapshot(metadata))]).toEqual([8, 8]);
  expect(await table.files({ year: [2001] })).toHaveLength(4);
});

test('a replacement survives a commit to another partition, and is refused after one to its own', async () => {
  const table = newTable();
  await table.append('old', 2001);
  const before = await table.files();
  await table.append('other', 2002);
  await table.replace(before, 'new', 2001);
  await expect(table.replace(before, 'late', 2001)).rejects.toThrow(
    'Another writer changed the same partitions',
  );
  await expect(table.replace([], 'blind', 2002)).rejects.toThrow(
    'Another writer changed the same partitions',
  );
  expect((await table.files()).map(({ key }) => key.split('/').at(-1)).sort()).toEqual(['new', 'other']);
});

test('a table is found when its version hint lags, is wrong or is missing', async () => {
  const table = newTable();
  for (const name of ['a', 'b', 'c']) await table.append(name, 2001);
  const hint = join(table.folder, 'silver/db/t/metadata/version-hint.text');
  for (const spoil of [() => writeFileSync(hint, '1'), () => writeFileSync(hint, '99'), () => rmSync(hint)]) {
    spoil();
    expect((await table.load()).version).toBe('3');
  }
});

test('many partitions share few manifests, whether they come at once or one by one', async () => {
  const { lake, append, load, files } = newTable();
  const manifests = async () =>
    readManifestList(lake.store, await load(), currentSnapshot((await load()).metadata));
  const added = Array.from({ length: 300 }, (_, index) => file(`${index}`, (index * 7) % 300));
  await commit(lake, definition, { replaced: [], removed: [], added });
  expect((await manifests()).map(({ partitions }) => partitions[0].lower_bound.readInt32LE())).toEqual([
    0, 100, 200,
  ]);

  for (let year = 300; year < 340; year++) await append(`${year}`, year);
  expect((await manifests()).length).toBeLessThan(15);
  expect((await files()).map(({ partition }) => partition.year).sort((a, b) => a - b)).toEqual([
    ...Array(340).keys(),
  ]);
});

test('a date partition is its text, in scans and in filters', async () => {
  const lake = folderLake(scratchFolder());
  const daily = { ...definition, columns: { day: { type: 'date', doc: '' } }, partitionBy: ['day'] };
  const days = ['0001-01-01', '2024-02-29', null];
  const added = days.map((day) => ({ ...file(`${day}`, 0), partition: { day } }));
  const snapshot = await commit(lake, daily, { replaced: [], removed: [], added });
  for (const day of days) {
    const files = await scan(lake.store, await lake.catalog.load(daily), snapshot, { day: [day] });
    expect(files.map((each) => each.partition)).toEqual([{ day }]);
  }
});
