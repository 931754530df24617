import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import Ajv from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { DATASETS, openf1 } from '../../lib/datasets/index.ts';
import { bindParameters } from '../../lib/define/analysis.ts';
import { graphOf } from '../../lib/define/graph.ts';
import { withSettings } from '../../lib/define/settings.ts';
import { glueCatalog } from '../../lib/iceberg/glue-catalog.ts';
import { OPS_ANALYSES } from '../../lib/observe/analyses.ts';
import { nodeName } from '../../lib/observe/lineage/graph.ts';
import { columnLineage } from '../../lib/observe/lineage/origins.ts';
import { runLocally } from '../../lib/pipeline/local-runner.ts';
import { writeFiles } from '../support/files.ts';
import { testLake } from '../support/lake.ts';
import { describeRealData, realData } from '../support/real-data.ts';
import { OPENING, salesCsv, shop } from '../support/shop.ts';

const GLUE = 'arn:aws:glue:us-east-1:000000000000';
const lake = testLake(shop);
const filesBelow = (folder: string, ending: string) =>
  readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(ending));
let runs: { runId: string; startedAt: string; tables: { snapshotId: string }[] }[];

function eventsOf({ runId, startedAt }) {
  const [year, month, day] = startedAt.split(/[-T]/);
  const path = join(lake.folder, `lineage/events/year=${year}/month=${month}/day=${day}/${runId}.jsonl`);
  return readFileSync(path, 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
}

beforeAll(async () => {
  writeFiles(lake.bronze, OPENING);
  const { lineageName } = glueCatalog({ databaseOf: (name) => `${name}_dev`, arn: GLUE });
  const asOnAws = { ...lake.lake, catalog: { ...lake.lake.catalog, lineageName } };
  const [first] = await runLocally(asOnAws, lake.dataset);
  const second = await lake.load({ 'more/sales.csv': salesCsv('1,oat,13') });
  writeFiles(lake.bronze, { 'bad/sales.csv': salesCsv('1,tea,5000') });
  runs = [first, second, await lake.attempt()];
});

test('a table in Glue is linked to its name there, which has the stage', () => {
  expect(eventsOf(runs[0])[2].outputs[0].facets.symlinks.identifiers).toEqual([
    { namespace: GLUE, name: 'table/shop_silver_dev/sales', type: 'TABLE' },
  ]);
});

test('each model has a START and an end under the run’s own, with its facets', () => {
  const events = eventsOf(runs[1]);
  expect(events.map((event) => `${event.job.name} ${event.eventType}`)).toEqual([
    ...['shop START', 'shop.sales START', 'shop.sales COMPLETE'],
    ...['shop.totals START', 'shop.totals COMPLETE', 'shop COMPLETE'],
  ]);
  const { run, job, inputs, outputs } = events[2];
  expect(run).toMatchObject({
    runId: events[1].run.runId,
    facets: { parent: { run: { runId: runs[1].runId } } },
  });
  expect(job.facets.sql.query).toContain('FROM staged_sales');
  expect(inputs.at(-1).inputFacets.dataQualityAssertions.assertions).toContainEqual(
    expect.objectContaining({ assertion: 'amount is not 13', success: false }),
  );
  expect(outputs[0].outputFacets.outputStatistics).toMatchObject({ rowCount: 4, fileCount: 1 });
  expect(outputs[0].facets.version.datasetVersion).toBe(runs[1].tables[0].snapshotId);
  expect(events[4].outputs[0].facets.columnLineage.fields.total.inputFields).toEqual([
    { namespace: 'file', name: join(lake.folder, 'silver/shop_silver/sales'), field: 'amount' },
  ]);
  expect(eventsOf(runs[2])[2].run.facets.errorMessage.message).toContain('amount is below 1000');
});

describeRealData('against the published schemas', () => {
  test('every event and every facet is valid', () => {
    const ajv = addFormats(new Ajv({ strict: false }));
    const folder = realData('openlineage-schemas');
    for (const name of filesBelow(folder, '.json'))
      ajv.addSchema(JSON.parse(readFileSync(join(folder, name), 'utf8')));
    const checked = new Set();
    const validate = (value) => {
      if (typeof value !== 'object' || value === null) return;
      const schema = value.schemaURL ?? value._schemaURL;
      if (schema) {
        checked.add(schema);
        expect(ajv.validate(schema, value) || ajv.errorsText(), schema).toBe(true);
      }
      Object.values(value).forEach(validate);
    };
    validate(runs.map(eventsOf));
    expect(checked.size).toBe(10);
  });
});

test('the analyses give a table’s runs, its quality trend, and what a source affects', async () => {
  const show = (name: string, parameter: string, value: string) =>
    lake.query(
      bindParameters(
        OPS_ANALYSES.find((each) => each.name === name),
        new Map([[parameter, value]]),
      ),
    );
  expect((await show('table-history', 'table', 'sales')).map((row) => [row.outcome, row.row_count])).toEqual([
    ['FAIL', null],
    ['COMPLETE', 7],
    ['COMPLETE', 6],
  ]);
  expect((await show('quality-trend', 'table', 'shop_silver.sales')).map((row) => row.score)).toEqual([
    100, 80, 60,
  ]);
  expect(
    (await show('source-impact', 'source', 'shop/sales')).map((row) => [row.table_name, row.directly]),
  ).toEqual([
    ['shop_silver.sales', true],
    ['shop_gold.totals', false],
  ]);
});

test('events are posted to OPENLINEAGE_URL, and its failure does not fail the run', async () => {
  const posted = [];
  let status = 201;
  const server = createServer(async (request, response) => {
    posted.push([request.url, request.headers.authorization, (await json(request)).eventType]);
    response.writeHead(status).end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => {
    vi.unstubAllEnvs();
    server.close();
  });
  vi.stubEnv('OPENLINEAGE_URL', `http://127.0.0.1:${server.address().port}`);
  vi.stubEnv('OPENLINEAGE_API_KEY', 'key');

  const other = testLake(shop);
  expect((await other.load(OPENING)).unrecorded).toEqual([]);
  expect([posted.length, posted[0]]).toEqual([6, ['/api/v1/lineage', 'Bearer key', 'START']]);
  status = 503;
  expect((await other.run({ fullRefresh: true })).unrecorded).toEqual([
    expect.stringContaining('status 503'),
  ]);
});

test('column lineage looks through intermediates to the fields of the files', async () => {
  const lineage = columnLineage(await graphOf(openf1));
  const originsOf = (table: string, column: string) =>
    lineage
      .get(openf1.models.find(({ name }) => name === table))
      .get(column)
      .map((origin) => `${nodeName(openf1, origin.node)}.${origin.column}`)
      .sort();
  expect(originsOf('pitstops_silver', 'pit_duration')).toEqual([
    'openf1/pit.lane_duration',
    'openf1/pit.pit_duration',
  ]);
  expect(originsOf('driver_standings', 'driver_id')).toEqual([
    'f1_silver_db.session_drivers_silver.driver_id',
  ]);
  expect(originsOf('race_results_silver', 'validated_points')).toContain(
    'f1_silver_db.laps_silver.lap_time_millis',
  );
});

test.each(DATASETS)('every column of $name that is not a setting has an origin', async (declared) => {
  const lineage = columnLineage(await graphOf(withSettings(declared)));
  const rootless = [...lineage].flatMap(([model, columns]) =>
    [...columns].flatMap(([name, origins]) =>
      origins.length > 0 || declared.settings?.[name] ? [] : `${model.name}.${name}`,
    ),
  );
  expect(rootless).toEqual([]);
});
