import { expect, test } from 'vitest';
import { tableDefinition } from '../../lib/define/model.ts';
import { commit } from '../../lib/iceberg/commit.ts';
import { scan } from '../../lib/iceberg/scan.ts';
import { publishedTables } from '../../lib/state/published.ts';
import { THRESHOLDS } from '../../lib/state/thresholds.ts';
import { deletesToMerge, filesToRewrite } from '../../lib/update/compaction-policy.ts';
import { testLake } from '../support/lake.ts';
import { loadOwn } from '../support/own-dataset.ts';

// So that even these few rows make a file that is worth leaving alone.
const thresholds = { tinyFileBytes: 0 };

async function opened(table = {}, batchColumn?: string) {
  const lake = testLake(
    await loadOwn({
      batchColumn,
      sources: { t: { columns: { year: 'int', id: 'int', amt: 'int' }, key: ['id'] } },
      tables: {
        out: { key: ['id'], partitionBy: ['year'], sql: 'SELECT year, id, amt FROM staged_t', ...table },
        total: { sql: 'SELECT CAST(sum(amt) AS INTEGER) AS amt FROM out' },
      },
    }),
  );
  const load = (day: number, ...rows: string[]) =>
    lake.load({ [`2024-01-0${day}/t.csv`]: `year,id,amt\n${rows.join('\n')}\n` }, { thresholds });
  async function files() {
    const [{ table, snapshot }] = await publishedTables(lake.lake, lake.dataset);
    return scan(lake.lake.store, table, snapshot);
  }
  /** Each data file's year, rows and deleted rows. */
  const layout = async () =>
    (await files())
      .map(({ partition, rows, deletes }) => [
        partition.year,
        rows,
        deletes.reduce((all, each) => all + each.rows, 0),
      ])
      .sort();
  await load(1, ...Array.from({ length: 40 }, (_, id) => `${2001 + (id % 2)},${id},1`));
  return { ...lake, load, files, layout };
}

test.for([
  ['by rows', {}, undefined],
  ['by rows within batches', {}, 'year'],
  ['whole', { sql: 'SELECT year, id, amt FROM staged_t LIMIT 1000' }, undefined],
])(
  'new rows are appended, old ones deleted by position, and a worn file rewritten: %s',
  async ([, table, batchColumn]) => {
    const lake = await opened(table, batchColumn);
    await lake.load(2, '2001,40,10', '2002,1,5');
    expect(await lake.layout()).toEqual([
      [2001, 1, 0],
      [2001, 20, 0],
      [2002, 1, 0],
      [2002, 20, 1],
    ]);
    const { tables } = await lake.load(3, '2002,3,5', '2002,5,5', '2001,0,1');
    expect(await lake.layout()).toEqual([
      [2001, 1, 0],
      [2001, 20, 0],
      [2002, 1, 0],
      [2002, 19, 0],
    ]);
    expect(tables[0].rows).toBe(41);
    expect(await lake.query('FROM d_gold.total')).toEqual([{ amt: 62 }]);
  },
);

test('of equal rows, just as many are deleted as have gone', async () => {
  const lake = await opened({ key: [], sql: 'SELECT year, amt FROM staged_t' });
  await lake.load(2, '2002,1,5', '2002,3,5');
  expect(await lake.layout()).toEqual([
    [2001, 20, 0],
    [2002, 2, 0],
    [2002, 20, 2],
  ]);
});

test('a changed row keeps its creation time, and the other rows of a rewritten file both of theirs', async () => {
  const lake = await opened({ auditColumns: { created: 'created', updated: 'updated' } });
  await lake.load(2, '2002,0,5');
  await lake.load(3, '2002,1,5', '2002,3,5', '2002,5,5');
  expect(
    await lake.query(
      'SELECT list(id ORDER BY id) FILTER (updated > created) AS ids, count(DISTINCT created) AS times FROM d_gold.out',
    ),
  ).toEqual([{ ids: [0, 1, 3, 5], times: 1 }]);
});

test('a table that another writer has changed is made again from bronze, and so are its readers', async () => {
  const lake = await opened();
  const removed = (await lake.files()).slice(0, 1);
  await commit(lake.lake, tableDefinition(lake.dataset.models[0]), { replaced: [], removed, added: [] });
  await lake.load(2, '2001,40,10');
  expect(
    await lake.query('SELECT count(*) AS n, min(total.amt) AS amt FROM d_gold.out, d_gold.total'),
  ).toEqual([{ n: 41, amt: 50 }]);
});

const table = { name: 't', database: { name: 'd', layer: 'gold' }, columns: {}, partitionBy: [] };

test.for([
  [
    'a partition has few data files that are not full',
    8,
    (files) => filesToRewrite(THRESHOLDS, table, files, () => 0),
  ],
  ['a data file has few delete files', 4, (deletes) => deletesToMerge(THRESHOLDS, { deletes })],
])('however many runs add to them, %s, and no row is rewritten often', ([, limit, toMerge]) => {
  const [append, appends] = [200_000, limit === 8 ? 5000 : 100];
  let [files, written, most] = [[], 0, 0];
  for (let run = 0; run < appends; run++) {
    const merged = toMerge(files);
    const bytes = merged.reduce((total, file) => total + file.bytes, append);
    files = [
      ...files.filter((file) => !merged.includes(file)),
      { partition: {}, bytes, rows: 1, deletes: [] },
    ];
    written += bytes;
    most = Math.max(most, files.filter((file) => file.bytes < 2 ** 26).length);
  }
  expect(most).toBeLessThanOrEqual(limit);
  expect(written / (append * appends)).toBeLessThan(8);
});
