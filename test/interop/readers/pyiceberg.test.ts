import { afterAll, beforeAll, expect, it } from 'vitest';
import { AFTER_REBUILD, BEFORE_REBUILD, rebuiltTable } from '../../support/bare-table.ts';
import { EXACT_ROWS, exactLake } from '../../support/exact-values.ts';
import { testLake } from '../../support/lake.ts';
import { afterEachDelivery, amountsOf, inOrder, ordersDefinition } from '../../support/orders.ts';
import { loadOwn } from '../../support/own-dataset.ts';
import { evolvedLake, inAnyOrder, LAPS, moved, tablesOf } from './evolved-lake.ts';
import { LOOK_UPS, nestedLake, PARCELS_READ } from './nested-lake.ts';
import { startPython } from './program.ts';

const { ask: scan, stop } = startPython('pyiceberg_scan.py');
afterAll(stop);

let season: Awaited<ReturnType<typeof evolvedLake>>;
beforeAll(async () => {
  season = await evolvedLake();
});

/** As docs/connecting.md has it: PyIceberg follows the folder's version hint. */
const lapsFolder = (lake) => `${lake.folder}/silver/${LAPS.replace('.', '/')}`;

async function expectEveryTable(lake) {
  const tables = await tablesOf(lake);
  expect(tables.length).toBeGreaterThan(lake.dataset.models.length);
  for (const { name, metadata, rows } of tables) {
    expect(inAnyOrder((await scan({ metadata })).rows), name).toEqual(inAnyOrder(rows));
  }
}

it('PyIceberg reads every table with the rows that a query gives', () => expectEveryTable(season.lake));

it.each([
  ['partition', (lap) => `year = ${lap.year} AND grand_prix_name = '${lap.grand_prix_name}'`],
  ['column bounds', (lap) => `session_key = ${lap.session_key}`],
])('PyIceberg opens only the file it needs, going by %s', async (_, condition) => {
  const where = condition(season.lap);
  const { rows, files } = await scan({ metadata: lapsFolder(season.lake), where });

  expect(inAnyOrder(rows)).toEqual(
    inAnyOrder(await season.lake.query(`SELECT * FROM ${LAPS} WHERE ${where}`)),
  );
  expect(files).toBe(1);
});

it('PyIceberg reads an older snapshot', async () => {
  const { rows, files } = await scan({ metadata: lapsFolder(season.lake), snapshot: season.before.snapshot });

  expect(inAnyOrder(rows)).toEqual(inAnyOrder(season.before.rows));
  expect(inAnyOrder(rows)).not.toEqual(inAnyOrder(await season.lake.query(`SELECT * FROM ${LAPS}`)));
  expect(files).toBeGreaterThan(1);
});

it('PyIceberg reads a lake that was moved and run once, and its history', async () => {
  const lake = await moved(season.lake);

  await expectEveryTable(lake);
  const { rows } = await scan({ metadata: lapsFolder(lake), snapshot: season.before.snapshot });
  expect(inAnyOrder(rows)).toEqual(inAnyOrder(season.before.rows));
});

it('PyIceberg reads and counts the rows that our delete files leave, also once the lake has moved', async () => {
  const lake = testLake(await loadOwn(ordersDefinition()));
  await afterEachDelivery(lake, async (orders) => {
    for (const [path, rows] of [
      ['silver/d_silver/orders', orders],
      ['gold/d_gold/amounts', amountsOf(orders)],
    ] as const) {
      const metadata = `${lake.folder}/${path}`;
      expect(inOrder((await scan({ metadata })).rows)).toEqual(rows);
      expect(await scan({ metadata, count: true })).toBe(rows.length);
    }
  });
  await expectEveryTable(await moved(lake));
});

it('PyIceberg reads exact values, and finds each by the bounds of its file', async () => {
  const metadata = (await exactLake()).tableFolder;
  for (const row of EXACT_ROWS) {
    for (const [name, value] of Object.entries(row)) {
      const where = `${name} = '${value.replace('Z', '')}'`;
      expect(await scan({ metadata, where }), where).toEqual({ rows: [row], files: 1 });
    }
  }
});

it('PyIceberg reads a rebuilt table, and its older snapshot', async () => {
  const { folder: metadata, before } = await rebuiltTable();
  expect((await scan({ metadata })).rows).toEqual(AFTER_REBUILD);
  expect((await scan({ metadata, snapshot: String(before['snapshot-id']) })).rows).toEqual(BEFORE_REBUILD);
});

it('PyIceberg reads nested values exactly, and opens one file for a day or a bucket', async () => {
  const gold = `${(await nestedLake()).folder}/gold/d_gold`;
  const parcels = await scan({ metadata: `${gold}/parcels` });
  expect(parcels.rows.sort((a, b) => a.id - b.id)).toEqual(
    // PyIceberg rebuilds a list of structs without its NULLs.
    PARCELS_READ.map((parcel) => ({ ...parcel, items: parcel.items ?? [] })),
  );
  for (const [table, where, { id }] of LOOK_UPS) {
    const { rows, files } = await scan({ metadata: `${gold}/${table}`, where });
    expect([files, rows.some((row) => row.id === id)], where).toEqual([1, true]);
  }
});
