import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { pace } from '../../lib/datasets/index.ts';
import { compile } from '../../lib/define/compile.ts';
import { maintain } from '../../lib/operations/maintain.ts';
import { findRun } from '../../lib/operations/past-runs.ts';
import { queryLocally } from '../../lib/operations/query.ts';
import { rollBack } from '../../lib/operations/rollback.ts';
import { readHead } from '../../lib/state/head.ts';
import { publicationsOf } from '../../lib/state/history.ts';
import { visibleTables } from '../../lib/state/published.ts';
import { scratchFolder } from '../support/files.ts';
import { type TestLake, testLake } from '../support/lake.ts';
import { loadOwn } from '../support/own-dataset.ts';
import depot from './old-lakes/depot.ts';
import rainfallDefinition from './old-lakes/rainfall.ts';

const FORCE = { limits: { maxShrinkPercent: 100, maxInvalidPercent: 100 } };

const publications = async ({ lake, dataset }: TestLake) =>
  publicationsOf(lake.store, dataset.name, await readHead(lake.store, dataset.name));

const rollBackTo = async ({ lake, dataset }: TestLake, id: string) =>
  rollBack(lake, dataset, await findRun(lake, [dataset], id));

const lines = (rows: object[]) => rows.map((row) => Object.values(row).map(String).join(' '));

const rainfall = compile(rainfallDefinition);

function openedLake(format, dataset) {
  const folder = scratchFolder();
  execFileSync('tar', ['-xzf', join(import.meta.dirname, `old-lakes/format-${format}.tar.gz`), '-C', folder]);
  return testLake(dataset, folder);
}

describe.each([1, 2, 3])('a lake that an earlier release wrote in format %i', (format) => {
  const opened = (dataset) => openedLake(format, dataset);

  // Only Spa's rows can still be read from bronze.
  const GOOD = [
    ...['Imola 2024-05-19 7', 'Monza 2024-08-31 0', 'Monza 2024-09-01 3', 'Monza 2024-09-03 null'],
    ...['Spa 2024-07-26 2', 'Spa 2024-07-27 12.5', 'Suzuka 2024-04-07 0.1', 'Zandvoort 2024-08-25 5'],
  ];
  const DAYS = 'SELECT station, day, rain_mm FROM rainfall_silver.days ORDER BY ALL';
  const days = async (lake: TestLake) => lines(await lake.query(DAYS));

  test('keeps its rows, holds, history and time travel through a run and a full refresh', async () => {
    const lake = opened(rainfall);
    const history = await publications(lake);
    expect(history).toHaveLength(5);

    for (const fullRefresh of [false, true]) {
      const { files, tables, failedChecks } = await lake.run({ fullRefresh });
      expect(await days(lake)).toEqual(GOOD);
      expect(tables.filter(({ changed }) => changed)).toEqual([]);
      expect(files).toMatchObject({ parsed: 3, held: 3 });
      expect(failedChecks.flatMap(({ samples }) => samples)).toContain('monza.csv, row 4: rain_mm "trace"');
      expect(
        lines(
          await lake.query('SELECT file, row_number, raw, reason FROM pitwall_ops.quarantine ORDER BY ALL'),
        ),
      ).toEqual([
        'monza.csv 3 {"station":"Monza","day":"2024-09-02","rain_mm":"-1"} rain is negative',
        'monza.csv 5 {"station":"Monza","day":"someday","rain_mm":"4"} day cannot be parsed',
      ]);
    }
    expect((await readHead(lake.lake.store, 'rainfall')).format).toBe(4);
    expect((await publications(lake)).slice(2)).toEqual(history);
    const rowsAt = async ({ at }) =>
      (await queryLocally(lake.lake, await visibleTables(lake.lake, [lake.dataset], at), DAYS)).rows.length;
    expect(await Promise.all(history.toReversed().map(rowsAt))).toEqual([2, 8, 6, 8, 8]);

    await lake.run({ readmit: true, ...FORCE });
    expect(await days(lake)).toEqual(['Baku 2024-09-15 1', 'Monza 2024-08-31 400', ...GOOD.slice(4)]);
  });

  test('can be rolled back to what the earlier release published, and goes on from there', async () => {
    const lake = opened(rainfall);
    const good = (await publications(lake)).find(({ number }) => number === 2);
    await lake.run({ readmit: true, ...FORCE });
    rmSync(join(lake.bronze, 'spa.csv'));
    await lake.run(FORCE);
    await rollBackTo(lake, good.runId);
    await lake.load({ 'austin.csv': 'station,day,rain_mm\nAustin,2024-10-20,8\n' }, FORCE);
    expect(await days(lake)).toEqual(['Austin 2024-10-20 8', ...GOOD]);
  });

  test('keeps the held and kept rows of a built-in dataset, whose values are not parsed twice', async () => {
    const lake = opened(pace);
    for (const fullRefresh of [false, true]) {
      const { held, rejected, stillRejected } = (await lake.run({ fullRefresh })).files;
      expect([held, rejected.length + stillRejected]).toEqual([1, 1]);
      const laps =
        'SELECT driver_name, lap_time_millis, source_file, source_row FROM pace_silver.laps ORDER BY ALL';
      expect(lines(await lake.query(laps))).toEqual([
        'Ada Quill 86125 saturday.csv 1',
        'Ada Quill 87500 friday.csv 1',
        'Bo Marsh 88250 friday.csv 2',
      ]);
    }
  });
});

describe('a batched change feed that an earlier release wrote in format 3', () => {
  const opened = async () => openedLake(3, await loadOwn(depot));
  const tables = async (lake: TestLake) =>
    Object.fromEntries(
      Object.entries(await lake.contents()).map(([name, rows]) => [name.split('.')[1], lines(rows)]),
    );
  const orders = (...rows) => `op,id,year,sku,total,seq\n${rows.join('\n')}\n`;

  // Bronze no longer has the items, nor the orders of any day but the first.
  const GOOD = {
    orders: [
      ...['1 2022 Anvil 10.50', '2 2024 Anvil 21.00', '4 2024 Bellows 1.00'],
      ...['5 2024 Bellows 2.00', '6 2023 Bellows 7.00'],
    ],
    versions: [
      ...['1 2022 1 null', '2 2023 2 5', '2 2024 5 null', '3 2023 3 6'],
      ...['4 2024 4 null', '5 2024 7 null', '6 2023 8 null'],
    ],
    sales: ['a 2 31.50', 'b 3 10.00'],
  };

  test('keeps its held and kept rows through a run and a full refresh, until the held files are readmitted', async () => {
    const lake = await opened();
    expect(await tables(lake)).toEqual(GOOD);
    for (const fullRefresh of [false, true]) {
      const summary = await lake.run({ fullRefresh });
      expect(await tables(lake)).toEqual(GOOD);
      expect(summary.tables.filter(({ changed }) => changed)).toEqual([]);
      expect(summary.files.held).toBe(2);
      expect(summary.sources).toMatchObject([{ read: 8, kept: 5, superseded: 2, deleted: 1 }, { kept: 2 }]);
    }
    await lake.run({ readmit: true, ...FORCE });
    expect(await tables(lake)).toMatchObject({
      orders: [
        '1 2022 Axe 999.00',
        '2 2023 Axe 20.00',
        '3 2023 null 5.25',
        '4 2024 null 1.00',
        '6 2023 null 7.00',
      ],
      sales: ['a 2 1019.00', 'b 3 13.25'],
    });
  });

  test('takes a new delivery as its first run, and can be rolled back to before it', async () => {
    const lake = await opened();
    const [latest] = await publications(lake);
    // One order moves out of its year, one is deleted, and a late change loses to a held row.
    const delivery = orders('U,6,2024,a,9.00,10', 'D,4,,,,11', 'U,5,2024,a,0.01,1');
    await lake.load({ '2024-01-04/orders.csv': delivery }, FORCE);
    expect(await tables(lake)).toMatchObject({
      orders: ['1 2022 Anvil 10.50', '2 2024 Anvil 21.00', '5 2024 Bellows 2.00', '6 2024 Anvil 9.00'],
      sales: ['a 3 40.50', 'b 1 2.00'],
    });
    await rollBackTo(lake, latest.runId);
    await lake.run(FORCE);
    expect(await tables(lake)).toEqual(GOOD);
  });
});

describe('rows that exist only in parsed form', () => {
  const ORDERS = {
    columns: { id: 'int', code: 'int', day: 'string', price: 'double' },
    derived: { price: 'price * 100' },
    key: ['id'],
  };

  /** Whatever the source's columns are, the table shows them as one text. */
  const declared = (name, source, batchColumn) => {
    const columns = Object.keys({ ...source.columns, ...source.derived }).map(
      (each) => `coalesce(${each}::VARCHAR, '-')`,
    );
    const table = { columns: { line: 'string', year: 'int' }, key: ['line'], partitionBy: ['year'] };
    const sql = `SELECT concat_ws(' ', ${columns}) AS line, ${batchColumn ?? 2024} AS year FROM staged_${name}`;
    return compile({
      name: 'store',
      batchColumn,
      sources: { [name]: source },
      tables: { lines: { ...table, sql } },
    });
  };

  test('follow each change of their source, and lose nothing that undoing it would not bring back', async () => {
    const lake = testLake(declared('orders', ORDERS));
    const csv = (row) => `id,code,day,price,colour\n${row}\n`;
    const good = await lake.load({
      'held.csv': csv('1,A7,31/01/2023,1.5,red'),
      'removed.csv': csv('2,8,01/02/2024,2,blue'),
      'rejected.csv': csv('3,9,13/02/2024,0.25,green'),
    });
    rmSync(join(lake.bronze, 'removed.csv'));
    await lake.load({ 'held.csv': csv('1,1,01/01/2023,999,red') }, FORCE);
    await rollBackTo(lake, good.runId);
    await lake.load({ 'rejected.csv': csv('3,"9') });

    async function under(change, { name = 'orders', batchColumn } = {}) {
      const changed = testLake(declared(name, { ...ORDERS, ...change }, batchColumn), lake.folder);
      const { failedChecks, batches } = await changed.run(FORCE);
      const warning = failedChecks.find((check) => check.name === 'held and kept rows fit the sources');
      const rows = lines(await changed.query('SELECT line FROM store_gold.lines ORDER BY 1'));
      return { rows, batches, warned: warning?.samples.toSorted()[0] };
    }

    const { code, ...withoutCode } = ORDERS.columns;
    expect(
      await under({ columns: { ...withoutCode, colour: 'string' }, derived: { price: 'price * 10' } }),
    ).toMatchObject({
      rows: ['1 31/01/2023 15.0 -', '2 01/02/2024 20.0 -', '3 13/02/2024 2.5 -'],
      warned: expect.stringMatching(/^held\.csv: .* have no colour\./),
    });

    const retyped = {
      columns: {
        id: 'long',
        code: 'string',
        day: { type: 'date', format: '%d/%m/%Y' },
        price: 'decimal(9,2)',
      },
      derived: { year: 'year(day)' },
      invalid: { 'too cheap': 'price < 1' },
    };
    expect(await under(retyped, { batchColumn: 'year' })).toEqual({
      rows: ['1 A7 2023-01-31 1.50 2023', '2 8 2024-02-01 2.00 2024'],
      batches: ['2023', '2024'],
    });

    expect(
      await under({ columns: { other: 'int' }, derived: {}, key: ['other'] }, { name: 'others' }),
    ).toMatchObject({
      rows: [],
      warned: expect.stringMatching(/^held\.csv: No source takes the rows that were read from it as orders/),
    });
    await maintain(lake.lake, [lake.dataset], { retainDays: 0, graceHours: 0 });

    expect(await under({ key: ['code'] }, { name: 'purchases' })).toMatchObject({
      rows: ['2 8 01/02/2024 200.0', '3 9 13/02/2024 25.0'],
      warned: expect.stringMatching(/^held\.csv: Row 1, code: "A7" does not fit/),
    });
    expect(await lake.query('SELECT reason FROM pitwall_ops.quarantine')).toEqual([
      { reason: 'code cannot be parsed' },
    ]);
    expect((await under({})).rows).toEqual([
      '1 - 31/01/2023 150.0',
      '2 8 01/02/2024 200.0',
      '3 9 13/02/2024 25.0',
    ]);
  });
});
