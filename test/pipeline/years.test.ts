import { readdirSync, rmSync, truncateSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { troublesOf } from '../../lib/cli/summary.ts';
import { measurementsOf } from '../../lib/observe/metrics.ts';
import { maintain } from '../../lib/operations/maintain.ts';
import { needsRun } from '../../lib/pipeline/steps/plan.ts';
import { withRemedy } from '../../lib/state/damage.ts';
import { newRun } from '../../lib/state/run.ts';
import { Archived } from '../../lib/storage/object-store.ts';
import { pitwall } from '../support/command.ts';
import { scratchFolder } from '../support/files.ts';
import { testLake } from '../support/lake.ts';
import { loadOwn } from '../support/own-dataset.ts';

const HOUR = 3_600_000;
const columns = { id: 'int', qty: 'int' };
const definitionOf = (source = {}, table = {}, more = {}) => ({
  sources: { t: { key: ['id'], columns, ...source } },
  tables: { t: { sql: 'FROM staged_t', mayShrink: true, ...table } },
  ...more,
});
const lakeOf = async (source?: object, table?: object, folder?: string) =>
  testLake(await loadOwn(definitionOf(source, table)), folder);
const rowsOf = async (lake) => (await lake.contents())['d_gold.t'];

const DAYS = { '2025-01-01/t.csv': 'id,qty\n1,1\n2,2\n', '2025-01-02/t.csv': 'id,qty\n2,20\n3,3\n' };
const ROWS = [
  [1, 1],
  [2, 20],
  [3, 3],
];
const KEEP = { whenFileIsRemoved: 'keep' };
const expire = (lake, day = '2025-01-01') => rmSync(join(lake.bronze, day), { recursive: true });

afterEach(() => vi.useRealTimers());
const later = (hours: number) =>
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + hours * HOUR, shouldAdvanceTime: true });

describe('a file that leaves bronze', () => {
  test('keeps its rows through a refresh, maintenance and changes of its source', async () => {
    const first = await lakeOf(KEEP);
    await first.load(DAYS);
    expire(first);
    expect((await first.run()).tables[0].update).toBe('skipped');
    await first.run({ fullRefresh: true });
    await maintain(first.lake, [first.dataset], { retainDays: 0, graceHours: 0 });
    expect(await rowsOf(first)).toEqual(ROWS);

    const wider = await lakeOf({ ...KEEP, derived: { twice: '2 * qty' } }, {}, first.folder);
    await wider.run();
    await maintain(wider.lake, [wider.dataset], { retainDays: 0, graceHours: 0 });
    await wider.run({ fullRefresh: true });
    expect(await rowsOf(wider)).toEqual(ROWS.map(([id, qty]) => [id, qty, 2 * qty]));
    // A restored file is the same file.
    expect((await wider.load(DAYS)).sources).toMatchObject([{ read: 4, kept: 3 }]);
  });

  test('loses them by default, and the run names the option if it was the oldest', async () => {
    const lake = await lakeOf();
    await lake.load({ ...DAYS, '2025-01-03/t.csv': 'id,qty\n4,4\n' });
    expire(lake, '2025-01-03');
    expect(troublesOf(await lake.run())).toEqual([]);
    expire(lake);
    expect(troublesOf(await lake.run())).toEqual([expect.stringContaining("whenFileIsRemoved: 'keep'")]);
    expect(await rowsOf(lake)).toEqual(ROWS.slice(1));
  });

  test('an archived one keeps its rows when bronze is parsed again, and a new one is rejected', async () => {
    const first = await lakeOf();
    await first.load(DAYS);
    const lake = await lakeOf({ derived: { twice: '2 * qty' } }, {}, first.folder);
    const { store } = lake.lake;
    const read = (key: string) => (/-0[14]\//.test(key) ? Promise.reject(new Archived()) : store.read(key));
    const through = { ...lake.lake, store: { ...store, read } };
    expect(await lake.attempt({}, through)).toMatchObject({ status: 'succeeded', files: { rejected: [] } });
    expect(await rowsOf(lake)).toEqual(ROWS.map(([id, qty]) => [id, qty, 2 * qty]));
    await store.write('bronze/d/2025-01-04/t.csv', 'id,qty\n9,9\n');
    expect((await lake.attempt({}, through)).files.rejected).toMatchObject([
      { cause: expect.stringContaining('Glacier') },
    ]);
  });
});

describe('a feed that stops', () => {
  test('is late in an idle run and in its metric', async () => {
    const lake = await lakeOf({ freshness: '26h' });
    const lateIn = (summary) =>
      measurementsOf(summary, { stage: 'prod' }).find(({ name }) => name === 'LateSources').value;
    expect(lateIn(await lake.load(DAYS))).toBe(0);
    later(27);
    expect(await needsRun({ ...lake, run: newRun() })).toBe(true);
    const summary = await lake.run();
    expect([lateIn(summary), ...troublesOf(summary)]).toEqual([
      1,
      expect.stringMatching(/^d\/t is late: .* over 26h ago/),
    ]);
  });

  test('fails `status --check`, as a rejected file does', async () => {
    const cwd = scratchFolder({
      'pitwall.config.json': '{"modules": ["d.ts"]}',
      'd.ts': `export default ${JSON.stringify({ name: 'd', ...definitionOf({ freshness: '1h' }) })}`,
      'lake/bronze/d/t1.csv': DAYS['2025-01-01/t.csv'],
    });
    utimesSync(join(cwd, 'lake/bronze/d/t1.csv'), 1e9, 1e9);
    const lake = await lakeOf({ freshness: '1h' }, {}, join(cwd, 'lake'));
    const check = () => pitwall(['status', '--check'], { cwd });
    await lake.run();
    expect(await check()).toMatchObject({ status: 1, stdout: expect.stringContaining('d/t is late') });
    await lake.load({ 't2.csv': 'id,qty\n5,5\n' });
    expect((await check()).status).toBe(0);
    await lake.load({ 't3.csv': '' });
    expect((await check()).status).toBe(1);
  });

  test('a table is refreshed when that is due, and not before', async () => {
    const lake = await lakeOf({}, { sql: 'SELECT uuid() AS made', refreshEvery: '1d' });
    await lake.load(DAYS);
    const changes = [];
    for (const hours of [20, 4, 1]) {
      later(hours);
      changes.push((await lake.run()).tables[0].changed);
    }
    expect(changes).toEqual([false, true, false]);
  });

  test.for([{}, { batchColumn: 'qty' }])(
    'a check that reads the clock is run by an idle run (%j)',
    async (more) => {
      const deadline = Date.now() + 2500;
      const checks = [{ name: 'in time', level: 'critical', failsWhen: `epoch_ms(now()) > ${deadline}` }];
      const lake = testLake(await loadOwn(definitionOf({}, { checks, partitionBy: ['qty'] }, more)));
      await lake.load(DAYS, { unobserved: true });
      await vi.waitUntil(() => Date.now() > deadline, 5000);
      expect((await lake.attempt()).error).toContain('in time');
    },
  );
});

describe('a damaged lake', () => {
  const lastIn = (lake, folder: string, pattern = /./) =>
    join(
      lake.folder,
      folder,
      readdirSync(join(lake.folder, folder))
        .filter((name) => pattern.test(name))
        .sort()
        .at(-1),
    );
  const cut = (path: string) => truncateSync(path, 100);

  test.for([
    ['state/d/ledger', /./, cut],
    ['state/d/ledger', /./, rmSync],
    ['state/d/staged/t', /./, rmSync],
    ['state/d/staged/t', /./, cut],
    ['gold/d_gold/t/data', /./, rmSync],
    ['gold/d_gold/t/metadata', /-m0/, cut],
    ['gold/d_gold/t/metadata', /^snap/, rmSync],
  ])('names the file of %s (%s), and its command mends it', async ([folder, pattern, damage]) => {
    const lake = await lakeOf();
    await lake.load(DAYS);
    damage(lastIn(lake, folder, pattern));
    await lake.lake.store.write('bronze/d/2025-01-03/t.csv', 'id,qty\n1,10\n');
    const message = await lake.attempt().then(
      ({ error }) => error,
      (error) => withRemedy(error.message),
    );
    expect(message).toMatch(new RegExp(`^${folder}/\\S+ is (missing|damaged)`));
    const [, table] = /`pitwall run (?:d --full-refresh|--rebuild (\S+))`/.exec(message);
    await lake.run(table ? { rebuild: [table] } : { fullRefresh: true });
    expect(await rowsOf(lake)).toEqual([[1, 10], ...ROWS.slice(1)]);
  });

  test('mending a ledger loses no kept row', async () => {
    const lake = await lakeOf(KEEP);
    await lake.load(DAYS);
    expire(lake);
    await lake.run();
    cut(lastIn(lake, 'state/d/ledger'));
    await lake.run({ fullRefresh: true });
    expect(await rowsOf(lake)).toEqual(ROWS);
  });

  test("ingesting a lake's bronze keeps the order in which its files landed", async () => {
    const old = await lakeOf();
    await old.load({ 't_wrong.csv': 'id,qty\n1,0\n', 't_fix.csv': 'id,qty\n1,1\n' });
    utimesSync(join(old.bronze, 't_wrong.csv'), 1e9, 1e9);
    const lake = await lakeOf();
    await lake.ingest(old.bronze);
    expect(await rowsOf(lake)).toEqual([[1, 1]]);
  });
});
