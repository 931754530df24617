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

const FORCE = { limits: { maxShrinkPercent: 100, maxInvalidPercent: 100 } };

const publications = async ({ lake, dataset }: TestLake) =>
  publicationsOf(lake.store, dataset.name, await readHead(lake.store, dataset.name));

const rollBackTo = async ({ lake, dataset }: TestLake, id: string) =>
  rollBack(lake, dataset, await findRun(lake, [dataset], id));

const lines = (rows: object[]) => rows.map((row) => Object.values(row).map(String).join(' '));

const DAY = { station: 'string', day: 'date', rain_mm: 'double' };

/** As old-lakes/write.sh declared it. */
const rainfall = compile({
  name: 'rainfall',
  sources: {
    readings: { columns: DAY, key: ['station', 'day'], invalid: { 'rain is negative': 'rain_mm < 0' } },
  },
  tables: {
    days: {
      layer: 'silver',
      columns: DAY,
      key: ['station', 'day'],
      sql: 'SELECT station, day, rain_mm FROM staged_readings',
    },
    years: {
      columns: { station: 'string', year: 'int', total_mm: 'double', wet_days: 'int' },
      key: ['station', 'year'],
      sql: 'SELECT station, year(day) AS year, sum(rain_mm) AS total_mm, count_if(rain_mm >= 1) AS wet_days FROM days GROUP BY ALL',
    },
  },
});

describe.each([1, 2])('a lake that an earlier release wrote in format %i', (format) => {
  function opened(dataset) {
    const folder = scratchFolder();
    execFileSync('tar', [
      '-xzf',
      join(import.meta.dirname, `old-lakes/format-${format}.tar.gz`),
      '-C',
      folder,
    ]);
    return testLake(dataset, folder);
  }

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
    expect((await readHead(lake.lake.store, 'rainfall')).format).toBe(3);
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
      expect((await lake.run({ fullRefresh })).files).toMatchObject({
        held: 1,
        rejected: [{ path: 'saturday.csv' }],
      });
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
      warned: undefined,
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
