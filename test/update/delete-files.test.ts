import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { tableDefinition } from '../../lib/define/model.ts';
import { writeDeletes } from '../../lib/engines/duckdb/position-deletes.ts';
import { withSession } from '../../lib/engines/duckdb/session.ts';
import { commit } from '../../lib/iceberg/commit.ts';
import { currentSchema } from '../../lib/iceberg/metadata.ts';
import { compareTimes } from '../../lib/operations/diff.ts';
import { maintain } from '../../lib/operations/maintain.ts';
import { findRun } from '../../lib/operations/past-runs.ts';
import { rollBack } from '../../lib/operations/rollback.ts';
import { dryRun } from '../../lib/pipeline/dry-run.ts';
import { BUDGET, profileTable } from '../../lib/report/read/profile.ts';
import { publishedTables } from '../../lib/state/published.ts';
import { compact } from '../../lib/update/compact.ts';
import { pitwall } from '../support/command.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { type TestLake, testLake } from '../support/lake.ts';
import {
  AMOUNTS,
  amountsOf,
  deletesOf,
  deliveryFiles,
  filesOf,
  inOrder,
  KEEPING_FILES,
  ORDERS,
  ordersAfter,
  ordersDefinition,
  ordersLake,
} from '../support/orders.ts';
import { loadOwn } from '../support/own-dataset.ts';

const SINKS = { sinks: [{ type: 'file', table: 'amounts', name: 'amounts.csv' }] };
const DEFINITION = ordersDefinition({}, SINKS);

let original: Awaited<ReturnType<typeof ordersLake>>;
beforeAll(async () => {
  original = await ordersLake(2, DEFINITION);
});

/** The lake after day 2, in another folder and not yet run there. */
function copied(dataset = original.dataset) {
  const lake = testLake(dataset);
  cpSync(original.folder, lake.folder, { recursive: true, preserveTimestamps: true });
  return lake;
}

const deliver = (lake: TestLake, day: number) => lake.load(deliveryFiles(day), KEEPING_FILES);
const updates = ({ tables }) => tables.map(({ update }) => update);
const runOf = (lake: TestLake, { runId }) => findRun(lake.lake, [lake.dataset], runId);
const tidy = (lake: TestLake) => maintain(lake.lake, [lake.dataset], { retainDays: 0, graceHours: 0 });
const BY_ROWS = ['rows', 'rows', 'rows'];

/** Every table, its row count and the sink have just these orders. */
async function expectOrders(lake: TestLake, orders: ReturnType<typeof ordersAfter>) {
  expect(inOrder(await lake.query(`FROM ${ORDERS}`))).toEqual(orders);
  expect(await lake.query(`SELECT id, amount FROM ${AMOUNTS} ORDER BY id`)).toEqual(amountsOf(orders));
  const cities = ['Oslo', 'São Paulo'].map((city) => {
    const own = orders.filter((each) => each.city === city);
    return { city, n: own.length, total: own.reduce((total, { amount }) => total + amount, 0) };
  });
  expect(await lake.query('SELECT city, n, total FROM d_gold.cities ORDER BY city')).toEqual(cities);
  const tables = await publishedTables(lake.lake, lake.dataset);
  expect(tables.map(({ rows }) => rows)).toEqual([orders.length, orders.length, 2]);
  expect(readFileSync(join(lake.folder, 'sinks/d/amounts.csv'), 'utf8')).toBe(
    `id,amount\n${orders.map(({ id, amount }) => `${id},${amount}\n`).join('')}`,
  );
}

describe('a table with delete files', () => {
  test('has the rows of bronze, as do the tables and the sink behind it, and each run counts them', async () => {
    expect(
      [await deletesOf(original), await deletesOf(original, AMOUNTS)].map(({ length }) => length),
    ).toEqual([4, 2]);
    await expectOrders(original, ordersAfter(2));
    expect(original.runs.slice(1).map(updates)).toEqual([BY_ROWS, BY_ROWS]);
    expect(original.runs.map(({ tables }) => tables[0].rows)).toEqual([4000, 4001, 4002]);
  });

  test('is read as it was at each snapshot', async () => {
    for (const [day, { tables }] of original.runs.entries()) {
      const rows = await original.query(`FROM ${ORDERS} FOR VERSION AS OF ${tables[0].snapshotId}`);
      expect(inOrder(rows)).toEqual(ordersAfter(day));
    }
  });

  test('has its rows counted by `history` and `tables`', async () => {
    const cwd = scratchFolder({
      'd.ts': `export default ${JSON.stringify({ name: 'd', ...DEFINITION })}`,
      'pitwall.config.json': '{ "modules": ["d.ts"] }',
    });
    const [history, tables] = await Promise.all(
      [
        ['history', 'orders', '--format', 'json'],
        ['tables', '--json'],
      ].map(async (args) =>
        JSON.parse((await pitwall([...args, '--lake', original.folder], { cwd })).stdout),
      ),
    );
    expect(history.map((each) => [each.rows, each.rows_written])).toEqual([
      // Two rows of a small file are written again.
      [4002, 8],
      [4001, 6],
      [4000, 4000],
    ]);
    expect(tables.map(({ rows }) => rows)).toEqual([4002, 4002, 2]);
  });

  test("has in a run's lineage the rows and files that the run wrote", () => {
    const { runId } = original.runs[1];
    const folder = join(original.folder, 'lineage');
    const log = readdirSync(folder, { recursive: true }).find((name) => name.endsWith(`${runId}.jsonl`));
    const events = readFileSync(join(folder, log), 'utf8')
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    const { outputs } = events.findLast(({ job }) => job.name === 'd.orders');
    // In each city, a data file and a delete file.
    expect(outputs[0].outputFacets.outputStatistics).toMatchObject({ rowCount: 6, fileCount: 4 });
  });

  test('shows no deleted row in its profile, whether it is read whole or not', async () => {
    const [published] = await publishedTables(original.lake, original.dataset);
    const fields = currentSchema(published.table.metadata).fields.slice(0, 3);
    const profile = (budget) =>
      withSession((session) => profileTable(session, original.lake.store, published, fields, budget));
    const orders = ordersAfter(2);
    const cities = ['São Paulo', 'Oslo'].map((value) => ({
      value,
      rows: orders.filter(({ city }) => city === value).length,
    }));

    const whole = await profile({ ...BUDGET, rows: orders.length });
    expect([whole.sample, whole.columns[1].commonest]).toEqual([undefined, cities]);
    expect((await profile({ ...BUDGET, files: 1 })).columns[1].commonest).toEqual(cities);
  });
});

test('the profile of a large table has no bound of a deleted row', async () => {
  const lake = copied();
  await lake.load(
    { '2024-02-01/feed.csv': 'id,city,amount,op\n4005,,,D\n' },
    { thresholds: { tinyFileBytes: 0, rowsPerDelete: 1 } },
  );
  const [published] = await publishedTables(lake.lake, lake.dataset);
  const fields = currentSchema(published.table.metadata).fields.slice(0, 1);
  const { columns, sample } = await withSession((session) =>
    profileTable(session, lake.lake.store, published, fields, { ...BUDGET, rows: 4000 }),
  );
  expect([columns[0].max, sample.hasRanges]).toEqual(['4004', true]);
});

test('`diff` and a dry run give the rows that changed, also across merged and rewritten files', async () => {
  const lake = copied();
  writeFiles(lake.bronze, deliveryFiles(3));
  const [preview] = await dryRun(lake.lake, lake.dataset, KEEPING_FILES);
  expect(preview.tables[0]).toMatchObject({
    update: 'rows',
    rows: 4003,
    rowsAdded: 2,
    rowsChanged: 4,
    rowsRemoved: 1,
  });
  await expectOrders(lake, ordersAfter(2));

  const runs = [...original.runs];
  for (const day of [3, 4, 5, 6]) runs.push(await deliver(lake, day));
  await expectOrders(lake, ordersAfter(6));
  // No day deletes more than three rows of a file.
  expect(Math.max(...(await deletesOf(lake)).map(({ rows }) => rows))).toBeGreaterThan(3);

  for (const [from, to] of [
    [0, 1],
    [4, 5],
    [1, 6],
    [6, 2],
  ]) {
    const [before, after] = [from, to].map(
      (day) => new Map(ordersAfter(day).map((row) => [row.id, JSON.stringify(row)])),
    );
    const expected = [...new Set([...before.keys(), ...after.keys()])]
      .sort((a, b) => a - b)
      .flatMap((id) => {
        if (before.get(id) === after.get(id)) return [];
        if (before.has(id) && after.has(id))
          return [
            ['changed_from', id],
            ['changed_to', id],
          ];
        return [[after.has(id) ? 'added' : 'removed', id]];
      });
    const [start, end] = await Promise.all([from, to].map((day) => runOf(lake, runs[day])));
    const [{ rows }] = await compareTimes(lake.lake, [lake.dataset], start.at, end.at, 100);
    expect(rows.rows.map((row) => row.slice(0, 2))).toEqual(expected);
  }
});

test('a rollback brings deleted rows back, can be undone, and the next run is by rows', async () => {
  const lake = copied();
  await rollBack(lake.lake, lake.dataset, await runOf(lake, original.runs[1]));
  await expectOrders(lake, ordersAfter(1));
  expect(updates(await lake.run({ ...KEEPING_FILES, readmit: true }))).toEqual(BY_ROWS);
  await expectOrders(lake, ordersAfter(2));

  await rollBack(lake.lake, lake.dataset, await runOf(lake, original.runs[0]));
  await expectOrders(lake, ordersAfter(0));
  await rollBack(lake.lake, lake.dataset, await runOf(lake, original.runs[2]));
  expect(updates(await deliver(lake, 3))).toEqual(BY_ROWS);
  await expectOrders(lake, ordersAfter(3));
});

test('`maintain` leaves no delete file in a table or its folder, and the next run is by rows', async () => {
  const lake = copied();
  for (const _ of ['compacts', 'removes']) await tidy(lake);
  expect(readdirSync(lake.folder, { recursive: true }).filter((name) => name.includes('-deletes'))).toEqual(
    [],
  );
  await expectOrders(lake, ordersAfter(2));
  expect(updates(await deliver(lake, 3))).toEqual(BY_ROWS);
  await expectOrders(lake, ordersAfter(3));
});

test('`maintain` keeps the delete files of the snapshots that it keeps', async () => {
  const lake = copied();
  await maintain(lake.lake, [lake.dataset], { graceHours: 0 });
  await rollBack(lake.lake, lake.dataset, await runOf(lake, original.runs[1]));
  await expectOrders(lake, ordersAfter(1));
});

test('a rebuild leaves no delete file, and a rollback to before it no deleted row', async () => {
  const lake = copied(await loadOwn(ordersDefinition({ partitionBy: [] }, SINKS)));
  await lake.load(deliveryFiles(3), { ...KEEPING_FILES, rebuild: [ORDERS] });
  expect(await deletesOf(lake)).toEqual([]);
  await expectOrders(lake, ordersAfter(3));
  await rollBack(lake.lake, lake.dataset, await runOf(lake, original.runs[2]));
  await expectOrders(lake, ordersAfter(2));
});

test('a lake that has moved goes on by rows, and its delete files name the new paths', async () => {
  const { folder, dataset } = await ordersLake(1, DEFINITION);
  const lake = testLake(dataset);
  cpSync(folder, lake.folder, { recursive: true, preserveTimestamps: true });
  rmSync(folder, { recursive: true });
  await expectOrders(lake, ordersAfter(1));

  expect(updates(await deliver(lake, 2))).toEqual(BY_ROWS);
  await expectOrders(lake, ordersAfter(2));
  const files = (await filesOf(lake)).filter(({ deletes }) => deletes.length > 0);
  expect(files).toHaveLength(2);
  for (const { key, deletes } of files) {
    const paths = deletes.map((each) => `'${join(lake.folder, each.key)}'`);
    const named = await withSession((session) =>
      session.rows(`SELECT DISTINCT file_path FROM read_parquet([${paths}])`),
    );
    expect(named).toEqual([{ file_path: `file://${join(lake.folder, key)}` }]);
  }
});

describe('copy-on-write', () => {
  const definition = ordersDefinition({ writeMode: 'copy-on-write' }, SINKS);

  test('is updated by rows, and never has a delete file', async () => {
    const lake = await ordersLake(2, definition);
    expect(lake.runs.slice(1).map(updates)).toEqual([BY_ROWS, BY_ROWS]);
    expect(
      readdirSync(join(lake.folder, 'silver'), { recursive: true }).filter((name) =>
        name.includes('-deletes'),
      ),
    ).toEqual([]);
    await expectOrders(lake, ordersAfter(2));
  });

  test('takes the delete files from a table that has them, with no new data', async () => {
    const lake = copied(await loadOwn(definition));
    await lake.run(KEEPING_FILES);
    expect(await deletesOf(lake)).toEqual([]);
    await expectOrders(lake, ordersAfter(2));
    await deliver(lake, 3);
    expect(await deletesOf(lake)).toEqual([]);
    await expectOrders(lake, ordersAfter(3));
  });
});

describe('after another writer', () => {
  async function opened() {
    const lake = copied();
    await lake.run();
    return { lake, definition: tableDefinition(lake.dataset.models[0]) };
  }

  test('has compacted a table, the next run is by rows', async () => {
    const { lake, definition } = await opened();
    expect(await compact(lake.lake, definition)).toBeGreaterThan(0);
    expect(updates(await deliver(lake, 3))).toEqual(BY_ROWS);
    await expectOrders(lake, ordersAfter(3));
  });

  test("has deleted rows, the next run gives bronze's again, downstream too", async () => {
    const { lake, definition } = await opened();
    const file = (await filesOf(lake)).find(({ rows }) => rows > 1000);
    const added = await withSession((session) =>
      writeDeletes(session, lake.lake.store, file, 'FROM range(500, 600)', []),
    );
    await commit(lake.lake, definition, {
      replaced: [],
      removed: [],
      added: [],
      deletions: [{ file, added, merged: [] }],
    });
    expect(await lake.query(`SELECT count(*) AS n FROM ${ORDERS}`)).toEqual([{ n: 3902 }]);

    expect(updates(await deliver(lake, 3))[0]).toBe('whole');
    await expectOrders(lake, ordersAfter(3));
    expect(updates(await deliver(lake, 4))).toEqual(BY_ROWS);
    await expectOrders(lake, ordersAfter(4));
  });
});
