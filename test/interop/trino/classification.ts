import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { qualifiedName } from '../../../lib/define/model.ts';
import { memoryMb, takeInstance } from '../../../lib/engines/duckdb/instance.ts';
import { withSession } from '../../../lib/engines/duckdb/session.ts';
import { testLake } from '../../support/lake.ts';
import { loadOwn } from '../../support/own-dataset.ts';
import { type Cloud, cloudLake } from './cloud.ts';

const limits = { maxShrinkPercent: 100, maxInvalidPercent: 100 };

const csv = (...rows: string[]) => `op,id,day,amt,seq\n${rows.join('\n')}\n`;

const SOURCES = {
  feed: { orderBy: ['seq'], deleteWhen: "op = 'D'" },
  snapshots: { snapshot: true },
};

function definitionOf({ source, isBatched }) {
  const partitionBy = isBatched ? ['month'] : [];
  return {
    ...(isBatched && { batchColumn: 'month' }),
    sources: {
      t: {
        columns: { op: 'string', id: 'int', day: 'date', amt: 'int', seq: 'int' },
        derived: { month: isBatched ? "date_trunc('month', day)" : 'month(day)' },
        invalid: { negative: 'amt < 0' },
        key: ['id'],
        ...SOURCES[source],
      },
      names: { columns: { id: 'int', label: 'string' }, key: ['id'] },
    },
    tables: {
      plain: { sql: 'SELECT month, id, amt FROM staged_t', partitionBy, key: ['id'] },
      totals: { sql: 'SELECT id, CAST(sum(amt) AS INTEGER) AS total FROM plain GROUP BY id', key: ['id'] },
      versions: {
        sql: 'SELECT month, id, amt, _valid_from AS since, _valid_to AS until FROM history_t',
        partitionBy,
      },
    },
  };
}

const ARRIVALS = [
  {
    '2024-04-01/names.csv': 'id,label\n1,a\n1,b\n',
    '2024-04-01/t.csv': csv(
      'U,1,2024-01-05,1,2',
      'U,1,2024-01-05,3,1',
      'U,2,2024-01-05,5,1',
      'U,3,2024-02-07,-1,1',
      'U,4,,1,1',
    ),
  },
  { '2024-04-02/t.csv': csv('U,1,2024-02-07,7,3', 'D,2,,1,2', 'U,5,2024-01-05,x,1') },
];

/** DuckDB's instances are kept for the next session, with the limit that they began with. */
async function limitMemory(megabytes: string) {
  vi.stubEnv('PITWALL_MEMORY_MB', megabytes);
  onTestFinished(() => void vi.unstubAllEnvs());
  for (let spare = 0; spare < 3; spare++) (await takeInstance(memoryMb())).closeSync();
}

/** Loads the same files with both engines, and compares all that results. */
async function expectSame(cloud: Cloud, stage: string, dataset, arrivals, megabytes = '') {
  const [aws, local] = [await cloudLake(cloud, [dataset], stage), testLake(dataset)];
  for (const files of arrivals) {
    const duckdb = await local.load(files, { limits });
    await limitMemory(megabytes);
    const athena = await aws.run(dataset, { engine: 'athena', limits }, files);
    await limitMemory('');
    expect(athena.error).toBeUndefined();
    expect([athena.sources, athena.failedChecks]).toEqual([duckdb.sources, duckdb.failedChecks]);
  }
  for (const table of [...dataset.models.map(qualifiedName), 'pitwall_ops.quarantine']) {
    const select = `SELECT count(*) AS n, CAST(sum(hash(each)) AS VARCHAR) AS digest FROM ${table} AS each`;
    const [expected] = await local.query(select);
    expect(expected.n).toBeGreaterThan(0);
    expect([table, (await aws.askDuckDb(select)).rows]).toEqual([table, [Object.values(expected)]]);
  }
  expect(await aws.staging()).toEqual([]);
  return aws;
}

export function classificationTests(cloud: () => Cloud) {
  test('a source with 130 columns in its key, more than a function takes, is classified and checked', async () => {
    const key = Array.from({ length: 130 }, (_, index) => `n${index}`);
    const columns = Object.fromEntries([...key, 'amt'].map((name) => [name, 'int']));
    const dataset = await loadOwn({
      name: 'broad',
      sources: { t: { columns, key, invalid: { negative: 'amt < 0' } } },
      tables: { plain: { key, sql: `SELECT ${Object.keys(columns).join(', ')} FROM staged_t` } },
    });
    const file = (...rows: number[][]) =>
      [Object.keys(columns), ...rows.map(([id, amt]) => [...key.map(() => id), amt])].join('\n');
    await expectSame(cloud(), 'broad', dataset, [
      { '2024-04-01/t.csv': file([1, 1], [1, 2], [2, -1]) },
      { '2024-04-02/t.csv': file([1, 3], [3, 1]) },
    ]);
  });

  test.for([
    { source: 'feed', isBatched: true },
    { source: 'snapshots', isBatched: false },
  ])(
    "Athena deduplicates and quarantines a $source source with DuckDB's rows and accounts",
    async (shape) => {
      const dataset = await loadOwn(definitionOf(shape));
      const aws = await expectSame(cloud(), shape.source, dataset, ARRIVALS);
      expect(aws.statements()).toContainEqual(expect.stringMatching(/^INSERT INTO "\w+"."superseded_/));
    },
  );

  test('so it does a batch of several times the memory that our own steps have', async () => {
    const dataset = await loadOwn({
      batchColumn: 'year',
      sources: {
        t: {
          columns: { year: 'int', id: 'long', amt: 'int', note: 'string' },
          key: ['id'],
          invalid: { negative: 'amt < 0' },
        },
      },
      tables: {
        out: { partitionBy: ['year'], key: ['year', 'id'], sql: 'SELECT year, id, amt, note FROM staged_t' },
      },
    });
    // The last 1,000 rows repeat the first keys, and one row in 10,000 is invalid.
    const rows = `
      SELECT 2024 AS year, n % 4999000 AS id, CASE WHEN n % 10000 = 5000 THEN -1 ELSE n END AS amt, repeat('note ', 22) || n AS note
      FROM range(5000000) AS numbers (n)`;
    const content = await withSession(async (session) => {
      const path = session.scratchPath();
      await session.run(`COPY (${rows}) TO '${path}' (FORMAT csv)`);
      return readFileSync(path);
    });
    expect(content.length).toBeGreaterThan(3 * 200 * 2 ** 20);

    const aws = await expectSame(cloud(), 'large', dataset, [{ 't.csv': content }], '200');
    const { rows: counts } = await aws.askAthena('SELECT count(*), count_if(amt >= 4999000) FROM d_gold.out');
    expect(counts).toEqual([[5_000_000 - 1000 - 500, 1000]]);
  });
}
