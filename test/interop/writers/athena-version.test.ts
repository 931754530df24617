import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { tableDefinition } from '../../../lib/define/model.ts';
import { withSettings } from '../../../lib/define/settings.ts';
import { DELETE_FIELD_IDS } from '../../../lib/iceberg/deletes.ts';
import { locationOf } from '../../../lib/iceberg/location.ts';
import { currentSnapshot } from '../../../lib/iceberg/metadata.ts';
import { scan } from '../../../lib/iceberg/scan.ts';
import { maintain } from '../../../lib/operations/maintain.ts';
import { queryLocally } from '../../../lib/operations/query.ts';
import { runLocally } from '../../../lib/pipeline/local-runner.ts';
import { folderLake } from '../../../lib/state/lake.ts';
import { publishedTables, visibleTables } from '../../../lib/state/published.ts';
import { AFTER_REBUILD, BEFORE_REBUILD, rebuiltTable } from '../../support/bare-table.ts';
import { scratchFolder } from '../../support/files.ts';
import { tool } from '../../support/interop.ts';
import {
  AMOUNTS,
  amountsOf,
  deliveryFiles,
  filesOf,
  inOrder,
  KEEPING_FILES,
  ORDERS,
  ordersAfter,
  ordersLake,
} from '../../support/orders.ts';
import { storeParquet } from '../../support/parquet.ts';
import { daysCsv, OPENING, salesCsv, salesModel, shop } from '../../support/shop.ts';
import { type Emulator, emulatedLake, startEmulator } from '../aws/emulator.ts';
import { startProgram, startPython } from '../readers/program.ts';

// Athena commits with Iceberg 1.4.2, whose manifest lists name some fields otherwise than today's.

const sales = tableDefinition(salesModel);
let emulator: Emulator;
let iceberg: ReturnType<typeof startProgram>;
let pyiceberg: ReturnType<typeof startProgram>;
let stages = 0;

beforeAll(async () => {
  emulator = await startEmulator();
  const source = fileURLToPath(new URL('Commit.java', import.meta.url));
  iceberg = startProgram(
    'java',
    ['-XX:TieredStopAtLevel=1', '-cp', tool('iceberg-athena/*'), source],
    emulator.env,
  );
  pyiceberg = startPython('pyiceberg_scan.py', [], emulator.env);
});
afterAll(() => Promise.all([iceberg?.stop(), pyiceberg?.stop(), emulator?.stop()]));

async function inFolder() {
  const lake = folderLake(scratchFolder());
  const folder = lake.store.uri(sales.folder);
  return { lake, place: { folder }, readerPlace: { metadata: folder } };
}

async function inGlue() {
  const stage = `old${stages++}`;
  const place = { glue: `shop_silver_${stage}.sales` };
  return { lake: (await emulatedLake(emulator, [shop], stage)).lake, place, readerPlace: place };
}

/** The opening sales, and one in a third year that no later run recomputes. */
async function opened(open: typeof inFolder | typeof inGlue) {
  const { lake, place, readerPlace } = await open();
  async function load(files: object) {
    for (const [path, text] of Object.entries(files)) await lake.store.write(`bronze/shop/${path}`, text);
    expect((await runLocally(lake, withSettings(shop)))[0].error).toBeUndefined();
  }
  await load({
    ...OPENING,
    'days.csv': daysCsv('1,2001', '2,2002', '3,2003'),
    'sales.csv': salesCsv('3,tea,100'),
  });
  const commit = (action: string, details = {}) => iceberg.ask({ ...place, action, ...details });

  /** Has Iceberg commit a file of one row to 2002. */
  async function add(action: string, select: string, fieldIds: object) {
    const key = `${sales.folder}/data/${action}.parquet`;
    const bytes = await storeParquet(lake.store, key, select, fieldIds);
    await commit(action, { path: locationOf(lake.store, key), partition: 'year=2002', bytes });
  }

  /** The amounts in the table, on which PyIceberg and Pitwall must agree. */
  async function amounts() {
    const ours = await queryLocally(
      lake,
      await visibleTables(lake, [shop]),
      'SELECT amount FROM shop_silver.sales ORDER BY 1',
    );
    const theirs = (await pyiceberg.ask(readerPlace)).rows.map((row) => row.amount).sort((a, b) => a - b);
    expect(ours.rows.flat()).toEqual(theirs);
    return theirs;
  }
  return { lake, load, commit, add, amounts };
}

const FIG = [
  "SELECT 2002 AS year, 2 AS day_id, 'fig' AS item, 40 AS amount",
  { year: 1, day_id: 2, item: 3, amount: 4 },
];

async function deleteEgg({ lake, add }) {
  const table = await lake.catalog.load(sales);
  const files = await scan(lake.store, table, currentSnapshot(table.metadata), { year: [2002] });
  const path = locationOf(lake.store, files.find((file) => file.rows === 3).key);
  await add('deleteRows', `SELECT '${path}' AS file_path, CAST(0 AS BIGINT) AS pos`, DELETE_FIELD_IDS);
}

/** What Iceberg does, and the amounts after 2001 that it leaves. */
const COMMITS = {
  'an append': [(table) => table.add('append', ...FIG), [10, 20, 30, 40, 100]],
  'an imported manifest': [(table) => table.add('import', ...FIG), [10, 20, 30, 40, 100]],
  'a file delete': [(table) => table.commit('deleteYear', { year: 2002 }), [100]],
  'a position delete': [deleteEgg, [10, 20, 100]],
  'a manifest rewrite': [(table) => table.commit('rewriteManifests'), [10, 20, 30, 100]],
};

describe.each([
  ['in a folder', inFolder],
  ['in Glue', inGlue],
])('%s', (_, open) => {
  test.each(Object.keys(COMMITS))('every row survives %s, our next run and maintenance', async (name) => {
    const [change, later] = COMMITS[name];
    const table = await opened(open);
    await change(table);
    expect(await table.amounts()).toEqual([1, 2, 3, ...later]);

    await table.load({ 'more/sales.csv': salesCsv('1,oat,7') });
    expect(await table.amounts()).toEqual([1, 2, 3, 7, ...later]);
    for (const _ of ['compacts', 'removes'])
      await maintain(table.lake, [shop], { retainDays: 0, graceHours: 0 });
    expect(await table.amounts()).toEqual([1, 2, 3, 7, ...later]);
    expect((await table.commit('scan')).reduce((a, b) => a + b)).toBe(4 + later.length);
  });
});

test('Iceberg reads a rebuilt table and its older snapshot, and commits to it', async () => {
  const { folder, before, rows } = await rebuiltTable();
  expect(await iceberg.ask({ folder, action: 'scan', snapshot: String(before['snapshot-id']) })).toEqual([1]);
  expect(await iceberg.ask({ folder, action: 'rewriteManifests' })).toEqual([1]);
  expect([await rows(before), await rows()]).toEqual([BEFORE_REBUILD, AFTER_REBUILD]);
});

describe('on top of our delete files', () => {
  /** Stores a file in Oslo's partition, and gives what Iceberg needs to commit it. */
  async function stored({ lake }, select: string, fieldIds: object) {
    const key = 'silver/d_silver/orders/data/theirs.parquet';
    const bytes = await storeParquet(lake.store, key, select, fieldIds);
    return { path: locationOf(lake.store, key), partition: 'city=Oslo', bytes };
  }
  const COLUMNS = { id: 1, city: 2, amount: 3 };
  const firstOfOslo = async (lake) =>
    (await filesOf(lake)).find(({ partition, rows }) => partition.city === 'Oslo' && rows === 2000);

  async function append(lake) {
    return {
      action: 'append',
      ...(await stored(lake, "SELECT 9000 AS id, 'Oslo' AS city, 1 AS amount", COLUMNS)),
    };
  }

  async function deleteRow(lake) {
    const select = `SELECT '${(await firstOfOslo(lake)).path}' AS file_path, CAST(250 AS BIGINT) AS pos`;
    return { action: 'deleteRows', ...(await stored(lake, select, DELETE_FIELD_IDS)) };
  }

  async function compact(lake) {
    const orders = ordersAfter(2).filter(
      ({ city, id, amount }) => city === 'Oslo' && id < 4000 && amount >= 0,
    );
    const values = orders.map(({ id, amount }) => `(${id}, 'Oslo', ${amount})`);
    const file = await stored(lake, `FROM (VALUES ${values}) AS kept (id, city, amount)`, COLUMNS);
    return { action: 'compact', replaced: (await firstOfOslo(lake)).path, rows: orders.length, ...file };
  }

  test.each([
    ['a manifest rewrite', async () => ({ action: 'rewriteManifests' }), 0, 'rows'],
    ['a compaction', compact, 0, 'rows'],
    ['an append', append, 1, 'whole'],
    ['a position delete', deleteRow, -1, 'whole'],
  ])(
    'Iceberg commits %s, and the table is counted exactly and updated again',
    async (_, request, gained, update) => {
      const lake = await ordersLake(2);
      const folder = `${lake.folder}/silver/d_silver/orders`;
      const counted = async () => (await publishedTables(lake.lake, lake.dataset))[0].rows;
      await iceberg.ask({ folder, ...(await request(lake)) });
      const theirs = inOrder((await pyiceberg.ask({ metadata: folder })).rows);
      expect(inOrder(await lake.query(`FROM ${ORDERS}`))).toEqual(theirs);
      expect([theirs.length, await counted()]).toEqual([4002 + gained, 4002 + gained]);

      for (const [day, expected] of [
        [3, update],
        [4, 'rows'],
      ] as const) {
        expect((await lake.load(deliveryFiles(day), KEEPING_FILES)).tables[0].update).toBe(expected);
        const orders = ordersAfter(day);
        expect(inOrder((await pyiceberg.ask({ metadata: folder })).rows)).toEqual(orders);
        expect(inOrder(await lake.query(`FROM ${AMOUNTS}`))).toEqual(amountsOf(orders));
        const planned = (await iceberg.ask({ folder, action: 'scan' })).reduce((a, b) => a + b);
        expect([planned, await counted()]).toEqual([orders.length, orders.length]);
      }
    },
  );
});
