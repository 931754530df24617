import { expect, test } from 'vitest';
import { tableDefinition } from '../../lib/define/model.ts';
import { bucketSql } from '../../lib/engines/bucket.ts';
import { withSession } from '../../lib/engines/duckdb/session.ts';
import { currentSnapshot, currentSpec } from '../../lib/iceberg/metadata.ts';
import { scan } from '../../lib/iceberg/scan.ts';
import { compact } from '../../lib/update/compact.ts';
import { testLake } from '../support/lake.ts';
import { loadOwn } from '../support/own-dataset.ts';
import { HASHES, VISITS, visitsBy } from '../support/visits.ts';

test.for(HASHES)('the bucket of the %s %s is that of the spec', async ([type, value, hash]) => {
  const buckets = 999_999_937;
  const rows = await withSession((session) =>
    session.rows(
      `SELECT ${bucketSql('duckdb', 'v', type, buckets)} AS bucket FROM (VALUES (${value}), (NULL)) AS t (v)`,
    ),
  );
  expect(rows).toEqual([{ bucket: (hash & 0x7fffffff) % buckets }, { bucket: null }]);
});

async function partitionsOf({ lake, dataset }) {
  const table = await lake.catalog.load(tableDefinition(dataset.models[0]));
  const files = await scan(lake.store, table, currentSnapshot(table.metadata));
  return { table, values: new Set(files.map(({ partition }) => Object.values(partition).join(' '))) };
}

test.for([
  ['year(seen)', 'year', ['-1', '47', '']],
  ['month(seen)', 'month', ['-1', '574', '']],
  ['days( seen )', 'day', ['1969-12-31', '2017-11-16', '']],
  ['hour(seen)', 'hour', ['-1', '419686', '419687', '']],
  ['truncate(2,code)', 'truncate[2]', ['ic', 'é😀', 'a', '']],
  ['truncate(10, id)', 'truncate[10]', ['30', '-10', '9007199254740990', '0']],
])(
  'a table partitioned by %s has the values of the spec, and the same rows',
  async ([entry, transform, expected]) => {
    const lake = testLake(await loadOwn(visitsBy([entry])));
    await lake.load({ 'visits.csv': VISITS });
    const { table, values } = await partitionsOf(lake);
    expect(currentSpec(table.metadata).fields).toMatchObject([{ transform }]);
    expect(values).toEqual(new Set(expected));
    expect(await lake.query('SELECT id FROM d_gold.visits ORDER BY id')).toEqual(
      [-1, 5, 34, 9007199254740993n].map((id) => ({ id })),
    );
  },
);

test.for(['changes', 'whole'])('a row that is updated by %s moves to its new partition', async (strategy) => {
  const lake = testLake(await loadOwn(visitsBy(['day(seen)', 'bucket(4, id)'])));
  await lake.load({ '2025-01-01/visits.csv': VISITS });
  await lake.load({ '2025-01-02/visits.csv': 'id,seen,code\n34,2020-02-02 10:00:00,moved\n' }, { strategy });
  await compact(lake.lake, tableDefinition(lake.dataset.models[0]));
  // The spec's hash of 34 is 2017239379.
  expect((await partitionsOf(lake)).values).toContain('2020-02-02 3');
  expect(
    await lake.query('SELECT count(*) AS n, max(code) FILTER (id = 34) AS code FROM d_gold.visits'),
  ).toEqual([{ n: 4, code: 'moved' }]);
});

test('another partitioning takes a rebuild, and a new column never has the name of a partition field', async () => {
  const first = testLake(await loadOwn(visitsBy(['day(seen)'])));
  await first.load({ 'visits.csv': VISITS });
  const wider = testLake(await loadOwn(visitsBy(['day(seen)'], '*, 1 AS seen_day')), first.folder);
  await wider.run();
  expect(currentSpec((await partitionsOf(wider)).table.metadata).fields[0].name).not.toBe('seen_day');

  const monthly = testLake(await loadOwn(visitsBy(['month(seen)'])), first.folder);
  expect((await monthly.attempt()).error).toContain('is partitioned by (day(seen)), not (month(seen))');
  await monthly.run({ rebuild: ['d_gold.visits'] });
  expect((await partitionsOf(monthly)).values).toEqual(new Set(['-1', '574', '']));
});

test.for([
  [['week(seen)'], 'bucket(16, c)'],
  [['bucket(0, id)'], 'bucket(16, c)'],
  [['day(code)'], 'Give day one of these types: date, timestamp'],
  [['day(gone)'], 'gone, which is not among its columns'],
  [['seen'], 'or by day(seen)'],
  [['day(seen)', 'hour(seen)'], 'by both day(seen) and hour(seen). Keep one'],
])('partitionBy %j is refused with the remedy', async ([partitionBy, remedy]) => {
  await expect(loadOwn(visitsBy(partitionBy))).rejects.toThrow(remedy);
});
