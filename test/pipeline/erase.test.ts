import { readdirSync, rmSync } from 'node:fs';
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
import { moduleOf, project } from '../support/project.ts';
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

test('the rows within an erased row go with it, and so does a message that quotes the value', async () => {
  const order = (id: number, email: string, note: string) =>
    `${JSON.stringify({ id, email, lines: [{ note, parts: [{ note }] }] })}\n`;
  const columns = { note: 'string' };
  const { cwd, attempt, rows, write } = project(
    {
      'in/orders-1.jsonl': order(1, 'b', 'stays') + order(2, FORGET, 'forgetme too'),
      'in/orders-2.jsonl': order(3, 'c', 'first') + order(4, 'd', 'second'),
      'in/people.csv': `7,${FORGET},forgetme Street\n`,
    },
    {
      sources: {
        parts: { parent: 'lines', files: '**/orders*', records: 'lines.parts', columns },
        lines: { parent: 'orders', files: '**/orders*', records: 'lines', columns },
        orders: { files: '**/orders*', key: ['id'], columns: { id: 'int', email: 'string' } },
        people: { files: '**/people*', columns: { id: 'int', email: 'string' } },
      },
      tables: { notes: { sql: 'FROM staged_lines UNION ALL FROM staged_parts' } },
    },
  );
  const notes = () => rows('SELECT note, count(*) FROM d_gold.notes GROUP BY 1');
  await attempt('ingest', 'd', 'in');
  expect(await tracesOf(join(cwd, 'lake'), 'forgetme Street')).not.toEqual([]);
  expect((await attempt('erase', 'd', `email=${FORGET}`, '--yes')).status).toBe(0);
  expect(await tracesOf(join(cwd, 'lake'), 'forgetme')).toEqual([]);
  expect(await notes()).toEqual(['first,2', 'second,2', 'stays,2']);

  write({ 'in/orders-3.jsonl': order(5, FORGET, 'forgetme again') + order(6, 'e', 'third') });
  await attempt('ingest', 'd', 'in');
  await attempt('run', 'd', '--full-refresh');
  expect(await tracesOf(join(cwd, 'lake'), 'forgetme')).toEqual([]);
  expect(await notes()).toEqual(['first,2', 'second,2', 'stays,2', 'third,2']);
});

test('the rows within an erased row go from an expired file too, in the run that takes up a new definition', async () => {
  const order = (id: number, email: string, note: string) =>
    `${JSON.stringify({ id, email, lines: [{ note }, { note }] })}\n`;
  const kept = { files: '**/orders*', whenFileIsRemoved: 'keep' };
  const definition = (more = {}) => ({
    sources: {
      lines: { ...kept, parent: 'orders', records: 'lines', columns: { note: 'string' } },
      orders: { ...kept, key: ['id'], columns: { id: 'int', email: 'string', ...more } },
    },
    tables: { notes: { sql: 'FROM staged_lines' } },
  });
  const { cwd, run, rows, write } = project(
    {
      'lake/bronze/d/orders-1.jsonl': order(1, 'b', 'stays') + order(2, FORGET, 'forgetme too'),
      'lake/bronze/d/orders-2.jsonl': order(3, 'c', 'other'),
    },
    definition(),
  );
  await run('run', 'd');
  rmSync(join(cwd, 'lake/bronze/d/orders-1.jsonl'));
  await run('run', 'd');

  write({ 'd.ts': moduleOf(definition({ city: 'string' })) });
  const printed = await run('erase', 'd', `email=${FORGET}`, '--yes');
  expect(await tracesOf(join(cwd, 'lake'), 'forgetme')).toEqual([]);
  expect(await rows('SELECT note FROM d_gold.notes')).toEqual(['other', 'other', 'stays', 'stays']);
  expect(printed).toContain('d/lines: 2 rows of 1 file.');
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
