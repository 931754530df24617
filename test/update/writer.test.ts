import { expect, test } from 'vitest';
import { tableDefinition } from '../../lib/define/model.ts';
import { commit } from '../../lib/iceberg/commit.ts';
import { scan } from '../../lib/iceberg/scan.ts';
import { smallFiles } from '../../lib/update/compaction-policy.ts';
import { publishedTables } from '../../lib/state/published.ts';
import { testLake } from '../support/lake.ts';
import { loadOwn } from '../support/own-dataset.ts';

async function opened(batchColumn?: string) {
  const lake = testLake(
    await loadOwn({
      batchColumn,
      sources: { t: { columns: { year: 'int', id: 'int', amt: 'int' }, key: ['id'] } },
      tables: {
        // So that even these few rows make a file that is worth leaving alone.
        out: {
          key: ['id'],
          partitionBy: ['year'],
          targetFileMegabytes: 0.1,
          sql: 'SELECT year, id, amt FROM staged_t',
        },
        total: { sql: 'SELECT CAST(sum(amt) AS INTEGER) AS amt FROM out' },
      },
    }),
  );
  const load = (day: number, ...rows: string[]) =>
    lake.load({ [`2024-01-0${day}/t.csv`]: `year,id,amt\n${rows.join('\n')}\n` });
  async function files() {
    const [{ table, snapshot }] = await publishedTables(lake.lake, lake.dataset);
    return scan(lake.lake.store, table, snapshot);
  }
  await load(1, '2001,1,1', '2001,2,2', '2001,3,3', '2002,4,4', '2002,5,5', '2002,6,6');
  return { ...lake, load, files };
}

const lacking = (files, others) =>
  files
    .filter(({ key }) => !others.some((other) => other.key === key))
    .map(({ partition, rows }) => [partition.year, rows])
    .sort();

test.for(['year', undefined])(
  'new rows are appended, and a change rewrites one file (batches: %s)',
  async (batchColumn) => {
    const lake = await opened(batchColumn);
    const first = await lake.files();
    const { tables } = await lake.load(2, '2001,7,10', '2002,8,20');
    const second = await lake.files();
    expect([lacking(first, second), lacking(second, first)]).toEqual([
      [],
      [
        [2001, 1],
        [2002, 1],
      ],
    ]);
    expect(tables[0]).toMatchObject({ rows: 8, rowsComputed: 2 });

    await lake.load(3, '2001,7,100', '2002,4,4');
    const third = await lake.files();
    expect([lacking(second, third), lacking(third, second)]).toEqual([[[2001, 1]], [[2001, 1]]]);
    expect(await lake.query('FROM d_gold.total')).toEqual([{ amt: 141 }]);
  },
);

test('a table that another writer has changed is not patched, but made again from bronze', async () => {
  const lake = await opened();
  const removed = (await lake.files()).slice(0, 1);
  await commit(lake.lake, tableDefinition(lake.dataset.models[0]), { replaced: [], removed, added: [] });
  await lake.load(2, '2001,7,10');
  expect(await lake.query('SELECT count(*) AS n FROM d_gold.out')).toEqual([{ n: 7 }]);
});

test('however many appends come, a partition has few files that are not full, and no row is rewritten often', () => {
  const [target, append, appends] = [2 ** 27, 200_000, 5000];
  const table = { properties: { 'write.target-file-size-bytes': String(target) } };
  let [files, written, most] = [[], 0, 0];
  for (let run = 0; run < appends; run++) {
    const merged = smallFiles(table, files);
    const bytes = merged.reduce((total, file) => total + file.bytes, append);
    files = [...files.filter((file) => !merged.includes(file)), { partition: {}, bytes }];
    written += bytes;
    most = Math.max(most, files.filter((file) => file.bytes < target / 2).length);
  }
  expect(most).toBeLessThanOrEqual(8);
  expect(written / (append * appends)).toBeLessThan(8);
});
