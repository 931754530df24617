import { expect, test } from 'vitest';
import { scan } from '../../lib/iceberg/scan.ts';
import { publishedTables } from '../../lib/state/published.ts';
import { testLake } from '../support/lake.ts';
import { loadOwn } from '../support/own-dataset.ts';

const [FILES, ROWS] = [6, 90_000];

test('a first load of large partitions fills files of the target size, and has each kept row once', async () => {
  const lake = testLake(
    await loadOwn({
      sources: { t: { columns: { year: 'int', id: 'int', amt: 'int' }, key: ['id'] } },
      tables: {
        out: {
          key: ['id'],
          partitionBy: ['year'],
          targetFileMegabytes: 0.6,
          sql: 'SELECT year, id, amt FROM staged_t WHERE id % 10 <> 9',
        },
      },
    }),
  );
  // Each file also corrects the first row of the one before.
  const files = Array.from({ length: FILES }, (_, file) => {
    const ids = Array.from({ length: ROWS }, (_, row) => file * ROWS + row);
    const corrected = file > 0 ? [`2000,${(file - 1) * ROWS},100`] : [];
    const lines = ['year,id,amt', ...ids.map((id) => `${2000 + (id % 2)},${id},1`), ...corrected];
    return [`2024-01-0${file + 1}/t.csv`, `${lines.join('\n')}\n`];
  });
  await lake.load(Object.fromEntries(files));

  const kept = FILES * ROWS * 0.9;
  expect(
    await lake.query(
      'SELECT count(*)::INT AS n, count(DISTINCT id)::INT AS ids, sum(amt)::INT AS amt FROM d_gold.out',
    ),
  ).toEqual([{ n: kept, ids: kept, amt: kept + (FILES - 1) * 99 }]);
  const [{ table, snapshot }] = await publishedTables(lake.lake, lake.dataset);
  const stored = await scan(lake.lake.store, table, snapshot);
  expect(Math.max(...stored.map(({ bytes }) => bytes))).toBeLessThan(0.6 * 2 ** 20);
  expect(stored.length).toBeGreaterThan(2);
  expect(stored.length).toBeLessThan(2 * FILES);
});
