import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { expireLogs } from '../../lib/observe/log-retention.ts';
import { findErasable, finishErasure, recordErasure } from '../../lib/operations/erase/erase.ts';
import { maintain } from '../../lib/operations/maintain.ts';
import { runLocally } from '../../lib/pipeline/local-runner.ts';
import { pitwall } from '../support/command.ts';
import { testLake } from '../support/lake.ts';
import { loadOwn } from '../support/own-dataset.ts';
import { storeParquet } from '../support/parquet.ts';
import { FORGET, peopleLake, REMAINING } from '../support/people.ts';
import { tracesOf } from '../support/traces.ts';

test('an erased person is in no file of the lake, and no later file or refresh brings them back', async () => {
  const lake = await peopleLake();
  const before = (await tracesOf(lake.folder, 'forgetme')).join('\n');
  for (const place of [
    'staged/',
    'ledger/',
    'quarantine/data',
    '/runs/',
    'quality_results',
    'lineage/',
    'sinks/',
    'mail_gold',
    '-m0.avro',
  ])
    expect(before).toContain(place);

  const erase = (...flags: string[]) =>
    pitwall(['erase', 'crm', `email=${FORGET}`, ...flags], { cwd: lake.cwd });
  expect(await erase()).toMatchObject({ status: 2, stdout: 'crm/people: 4 rows of 2 files.\n' });
  const { status, stdout, stderr } = await erase('--yes');
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toContain('bronze/crm/2025-01-01/people.jsonl');
  expect(stdout).not.toContain('2025-01-01/people.csv');
  expect(await tracesOf(lake.folder, 'forgetme')).toEqual([]);
  expect(readdirSync(join(lake.folder, 'gold/crm_gold/by_email/data')).join()).not.toContain('forgetme');
  expect(await lake.reader.contents()).toEqual({ 'mail_gold.list': REMAINING });

  const later = await lake.load({
    '2025-01-03/people.csv': `id,email,age\n7,${FORGET},020\n8,cy@example.com,20\n`,
  });
  expect(later.tables.map(({ update }) => update)).toEqual(['rows', 'rows']);
  await lake.run({ fullRefresh: true });
  await lake.reader.run();
  expect((await lake.reader.contents())['mail_gold.list']).toEqual(
    REMAINING.toSpliced(3, 0, [8, 'cy@example.com']),
  );
  expect(await tracesOf(lake.folder, 'forgetme')).toEqual([]);
});

async function erased(lake, request) {
  const eraser = {
    lake: lake.lake,
    datasets: [lake.dataset],
    run: (dataset, options) => runLocally(lake.lake, dataset, options),
  };
  await recordErasure(eraser, lake.dataset, { values: [], globs: [], ...request });
  expect(await finishErasure(eraser, lake.dataset)).toEqual([]);
}

const notes = (more = {}, table = {}) =>
  loadOwn({
    sources: { t: { columns: { id: 'int', year: 'int', note: 'string' } } },
    tables: { t: { sql: 'FROM staged_t', ...table } },
    ...more,
  });

test('the rows of a file are erased, though it shares a part and stays in bronze', async () => {
  const lake = testLake(await notes());
  await lake.load({ 't1.csv': 'id,year,note\n1,2001,secret\n', 't2.csv': 'id,year,note\n2,2001,open\n' });
  await erased(lake, { globs: ['t1.*'] });
  await lake.load({ 'copy/t1.csv': 'id,year,note\n1,2001,secret\n' }, { fullRefresh: true });
  expect(await lake.contents()).toEqual({ 'd_gold.t': [[2, 2001, 'open']] });
  expect(await tracesOf(lake.folder, 'secret')).toEqual([]);
});

test('a row is erased from a Parquet file that was staged as it is, and its batch goes with it', async () => {
  const lake = testLake(await notes({ batchColumn: 'year' }, { partitionBy: ['year'] }));
  const rows = "FROM (VALUES (1, 2001, 'secret'), (2, 2002, 'open')) AS t (id, year, note)";
  await storeParquet(lake.lake.store, 'bronze/d/t.parquet', rows);
  await lake.run({ thresholds: { directBytes: 0 } });
  await expect(findErasable(lake.lake, lake.dataset, { values: [['id', '1.5']], globs: [] })).rejects.toThrow(
    'does not fit',
  );
  await erased(lake, { values: [['id', '01']] });
  await lake.run({ fullRefresh: true, thresholds: { directBytes: 0 } });
  expect(await lake.contents()).toEqual({ 'd_gold.t': [[2, 2002, 'open']] });
  expect(await tracesOf(lake.folder, 'secret')).toEqual([]);
});

test('the records of runs go after their retention', async () => {
  const lake = testLake(await notes());
  await lake.load({ 't.csv': 'id,year,note\n1,2001,a\n' });
  const left = async () => [
    ...Object.values(
      (
        await lake.query(
          'SELECT (SELECT count(*) FROM pitwall_ops.runs), count(*) > 0 FROM pitwall_ops.lineage_events',
        )
      )[0],
    ),
    (await lake.lake.store.list('lineage')).length,
  ];
  await maintain(lake.lake, [lake.dataset], { logRetentionDays: 7 });
  expect(await left()).toEqual([1, true, 1]);
  await expireLogs(lake.lake, Date.now() + 86_400_000);
  expect(await left()).toEqual([0, false, 0]);
});
