import { expect, test } from 'vitest';
import { byPartition, scan } from '../../lib/iceberg/scan.ts';
import { readHead } from '../../lib/state/head.ts';
import { publishedFiles } from '../../lib/state/ledger.ts';
import { publishedTables } from '../../lib/state/published.ts';
import { testLake } from '../support/lake.ts';
import { loadOwn } from '../support/own-dataset.ts';

const [RUNS, ROWS_A_RUN] = [500, 10];

test('after 500 small runs, tables and staged rows lie in few files, and every row is there', async () => {
  const table = { key: ['id'], partitionBy: ['year'], sql: 'SELECT year, id FROM staged_t' };
  const lake = testLake(
    await loadOwn({
      sources: { t: { columns: { year: 'int', id: 'int' }, key: ['id'] } },
      // Beside the smaller target, even one run's rows make a file that is worth leaving alone.
      tables: { usual: table, small: { ...table, targetFileMegabytes: 0.1 } },
    }),
  );
  const { store } = lake.lake;
  let mostInPartition = 0;
  for (let run = 0; run < RUNS; run++) {
    const rows = Array.from({ length: ROWS_A_RUN }, (_, at) => `${2001 + (at % 2)},${run * ROWS_A_RUN + at}`);
    await lake.load({ [`${run}/t.csv`]: `year,id\n${rows.join('\n')}\n` });
    for (const { table, snapshot } of await publishedTables(lake.lake, lake.dataset)) {
      for (const files of byPartition(await scan(store, table, snapshot)).values())
        mostInPartition = Math.max(mostInPartition, files.length);
    }
  }

  expect(mostInPartition).toBeGreaterThan(1);
  expect(mostInPartition).toBeLessThanOrEqual(8);
  const staged = (await publishedFiles(store, await readHead(store, 'd'))).flatMap((file) => file.staged);
  expect(new Set(staged.map(({ part }) => part)).size).toBeLessThanOrEqual(8);
  const ids = Array.from({ length: RUNS * ROWS_A_RUN }, (_, id) => ({ id }));
  for (const name of ['usual', 'small'])
    expect(await lake.query(`SELECT id FROM d_gold.${name} ORDER BY id`)).toEqual(ids);
});
