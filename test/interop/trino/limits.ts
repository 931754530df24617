import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { boolean, date, double, long, string, timestamp, warning } from '../../../lib/define/model.ts';
import { StillRunning } from '../../../lib/engines/athena/service.ts';
import { readManifest } from '../../../lib/iceberg/manifest.ts';
import { readManifestList } from '../../../lib/iceberg/manifest-list.ts';
import type { Lake } from '../../../lib/iceberg/table.ts';
import { audit } from '../../../lib/pipeline/steps/audit.ts';
import { plan } from '../../../lib/pipeline/steps/plan.ts';
import { publish } from '../../../lib/pipeline/steps/publish.ts';
import { route } from '../../../lib/pipeline/steps/route.ts';
import { stage } from '../../../lib/pipeline/steps/stage.ts';
import { transform, transformUnbatched } from '../../../lib/pipeline/steps/transform.ts';
import { acquireLease, releaseLease } from '../../../lib/state/lease.ts';
import { publishedTables } from '../../../lib/state/published.ts';
import { newRun, type RunContext } from '../../../lib/state/run.ts';
import { testLake } from '../../support/lake.ts';
import { daysCsv, OPENING, OPENING_TOTALS, salesCsv, salesModel, shop } from '../../support/shop.ts';
import { type Cloud, type CloudLake, cloudLake } from './cloud.ts';

/** A run on Athena as far as its transform, whose steps wait for no query. */
async function beginImpatiently(aws: CloudLake): Promise<RunContext> {
  // However fast Trino is, a statement outlasts the first look at it.
  aws.beforeEachStatement(() => sleep(500));
  await aws.upload(shop, OPENING);
  const context = { lake: aws.lake, dataset: shop, run: newRun({ engine: 'athena' }), deadline: 0 };
  await acquireLease(context);
  const planned = await plan(context);
  await stage(context, 0);
  await route(context, planned);
  return context;
}

/** Calls a step as the state machine does. Returns how often it was still running. */
async function untilDone(step: () => Promise<void>): Promise<number> {
  return step().then(
    () => 0,
    async (error) => (error instanceof StillRunning ? 1 + (await untilDone(step)) : Promise.reject(error)),
  );
}

const everyType = {
  ...shop,
  intermediates: [],
  models: [
    {
      ...salesModel,
      database: { name: 'shop_silver', layer: 'silver' },
      partitionBy: ['year', 'label'],
      columns: {
        ...salesModel.columns,
        ...{
          label: string(''),
          big: long(''),
          half: double(''),
          odd: boolean(''),
          day: date(''),
          moment: timestamp(''),
        },
      },
      checks: [warning('all are shown', 'big > 0 AND half < 0 AND odd AND day > moment')],
      sql: `
        SELECT *, nullif(item, 'none') AS label, 9007199254740993 * amount AS big, amount * -1.5 AS half, amount % 2 = 1 AS odd,
          DATE '1969-12-31' AS day, TIMESTAMP '1969-07-20 20:17:40.120' AS moment
        FROM staged_sales`,
    },
  ],
} as const;

/** What the manifests of a lake's one table say of each partition's file, apart from its name, its size and the NaN counts that Trino leaves out. */
async function metricsIn(lake: Lake) {
  const [{ table, snapshot }] = await publishedTables(lake, everyType);
  const manifests = await readManifestList(lake.store, table, snapshot);
  const entries = await Promise.all(manifests.map((manifest) => readManifest(lake.store, table, manifest)));
  const metrics = entries
    .flat()
    .map(({ data_file: { file_path, file_size_in_bytes, column_sizes, nan_value_counts, ...rest } }) => [
      JSON.stringify(rest.partition),
      rest,
    ]);
  return Object.fromEntries(metrics);
}

export function limitTests(cloud: () => Cloud) {
  test("over 100 partitions are written by several statements, with DuckDB's bounds and samples for every type", async () => {
    const aws = await cloudLake(cloud(), [everyType], 'wide');
    const items = [
      'none',
      "o'neil",
      'são paulo/100%',
      ...Array.from({ length: 100 }, (_, index) => `item ${index}`),
    ];
    const files = {
      'days.csv': daysCsv('1,2001', '2,2001'),
      'sales.csv': salesCsv(...items.flatMap((item) => [`1,${item},1`, `2,${item},2`])),
    };
    const local = testLake(everyType);
    const [duckdb, athena] = [await local.load(files), await aws.run(everyType, { engine: 'athena' }, files)];

    expect(athena).toMatchObject({ status: 'succeeded', tables: [{ rows: 206 }] });
    expect(athena.failedChecks).toEqual(duckdb.failedChecks);
    expect(athena.failedChecks).toMatchObject([{ failedRows: 103 }]);
    expect(await metricsIn(aws.lake)).toEqual(await metricsIn(local.lake));
    const select = 'SELECT * FROM shop_silver.sales ORDER BY day_id, item';
    expect(await aws.askAthena(select)).toEqual(await aws.askDuckDb(select));
    await expect(
      aws.onAthena('INSERT INTO shop_silver_wide.sales SELECT * FROM shop_silver_wide.sales'),
    ).rejects.toThrow('limit of 100 open writers');
  });

  test("a check that names 300 columns, and 300 checks, give DuckDB's findings", async () => {
    const names = Array.from({ length: 300 }, (_, index) => `n${index}`);
    const wide = {
      ...shop,
      intermediates: [],
      models: [
        {
          ...salesModel,
          columns: { ...salesModel.columns, ...Object.fromEntries(names.map((name) => [name, long('')])) },
          checks: [
            warning('one is not 3', names.map((name) => `${name} = 3`).join(' OR ')),
            ...names.map((name) => warning(`${name} is not 30`, `${name} = 30`)),
          ],
          sql: `SELECT *, ${names.map((name, index) => `amount + ${index} AS ${name}`).join(', ')} FROM staged_sales`,
        },
      ],
    };
    const aws = await cloudLake(cloud(), [wide], 'arguments');
    const local = testLake(wide);
    for (const files of [OPENING, { '2020-01-02/sales.csv': salesCsv('1,tea,0') }]) {
      const [duckdb, athena] = [await local.load(files), await aws.run(wide, { engine: 'athena' }, files)];
      expect(athena.error).toBeUndefined();
      expect(athena.failedChecks).toEqual(duckdb.failedChecks);
      expect(athena.failedChecks).toContainEqual(
        expect.objectContaining({ name: 'one is not 3', failedRows: 3 }),
      );
    }
  });

  test('a step that is called again and again while Athena works starts no statement twice', async () => {
    const aws = await cloudLake(cloud(), [shop], 'slow');
    const context = await beginImpatiently(aws);
    // Each call is another Lambda's, which knows nothing but its event.
    const afresh = () => ({ ...context, run: { ...context.run } });
    expect(await untilDone(() => transform(afresh(), 0))).toBeGreaterThan(0);
    await untilDone(() => transformUnbatched(afresh(), 1));
    await audit(context, 1);
    await publish(context, 1);

    const { rows } = await aws.askDuckDb('SELECT item, total FROM shop_gold.totals');
    expect(Object.fromEntries(rows)).toEqual(OPENING_TOTALS);
    // Three relations are built, two models each checked, compared and written, and one key checked across batches.
    expect(aws.statements()).toHaveLength(10);
    expect((await aws.staging()).filter((name) => name.startsWith('output_'))).toEqual([]);
  });

  test('the staging of a run that died is removed by the next, on either engine', async () => {
    const aws = await cloudLake(cloud(), [shop], 'dead');
    const context = await beginImpatiently(aws);
    await expect(transform(context, 0)).rejects.toThrow(StillRunning);
    await releaseLease(context);
    expect(await aws.staging()).toContainEqual(expect.stringMatching(/^staged_sales_/));
    // What a statement writes after a run has looked is left to the run after that.
    const running = () => cloud().athena.executions.filter(({ status }) => status.State === 'RUNNING');
    await expect.poll(running, { timeout: 60_000 }).toEqual([]);

    expect((await aws.run(shop, { engine: 'duckdb' })).status).toBe('succeeded');
    expect(await aws.staging()).toEqual([]);
  });

  test('a query gives all its pages, and each type as a local query does', async () => {
    const aws = await cloudLake(cloud(), [], 'pages');
    const { rows } = await aws.askAthena('SELECT n FROM UNNEST(sequence(1, 2500)) AS numbers (n) ORDER BY n');
    expect(rows.flat()).toEqual(Array.from({ length: 2500 }, (_, index) => index + 1));

    const select = `
      SELECT 9007199254740993 AS a, 1.25 AS b, 1e-7 AS c, true AS d, DATE '2024-03-02' AS e, '' AS f, NULL AS g,
        TIMESTAMP '2024-03-02 15:00:01.5' AS h`;
    expect(await aws.askAthena(select)).toEqual(await aws.askDuckDb(select));
  });
}
