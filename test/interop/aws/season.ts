import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { CloudWatchClient, GetMetricStatisticsCommand } from '@aws-sdk/client-cloudwatch';
import { GetObjectCommand } from '@aws-sdk/client-s3';
import { beforeAll, expect, test } from 'vitest';
import { openf1 } from '../../../lib/datasets/index.ts';
import { sampleFiles } from '../../../lib/datasets/openf1/sample/files.ts';
import { qualifiedName } from '../../../lib/define/model.ts';
import { walk } from '../../../lib/storage/walk.ts';
import { start } from '../../support/command.ts';
import { PYTHON, tool } from '../../support/interop.ts';
import { testLake } from '../../support/lake.ts';
import { hasRealData, realData } from '../../support/real-data.ts';
import type { Deployed } from './deployment.ts';
import { metered } from './usage.ts';

async function seasonFiles() {
  if (!hasRealData) return Object.fromEntries(await sampleFiles());
  const files = walk(realData('openf1', '2024'));
  return Object.fromEntries(files.map(({ path, route }) => [route.slice(1), readFileSync(path)]));
}

const inOrder = (rows: unknown[]) => rows.map((row) => JSON.stringify(row)).sort();

export function seasonTests(deployed: Deployed) {
  let local: Record<string, unknown[]>;
  let statuses: Set<string>;

  beforeAll(async () => {
    const { after, upload, mirrorOf } = deployed.stacks;
    const files = Object.entries(await seasonFiles());
    const isOfWeekend = ([path]: [string, unknown]) => /meeting_key=1252\/|^round-2\//.test(path);
    // One weekend comes later, as it would in a season.
    const executions = [
      ...(await after(() =>
        upload('openf1', Object.fromEntries(files.filter((file) => !isOfWeekend(file)))),
      )),
      ...(await metered(deployed, () => upload('openf1', Object.fromEntries(files.filter(isOfWeekend))))),
    ];
    statuses = new Set(executions.map(({ status }) => status));
    const lake = testLake(openf1, await mirrorOf('openf1'));
    await lake.run();
    local = (await lake.contents()) as typeof local;
  });

  test('gives the rows of a local run, which PyIceberg reads through its Glue catalog', async () => {
    expect(statuses).toEqual(new Set(['SUCCEEDED']));
    const inGlue = (name: string) => name.replace('.', '_ci.');
    const wanted = openf1.models.map((model) => [inGlue(qualifiedName(model)), Object.keys(model.columns)]);
    const script = fileURLToPath(new URL('glue_scan.py', import.meta.url));
    const env = { ...deployed.cloud.emulator.env, PYTHONPYCACHEPREFIX: tool('pycache') };
    const { stdout, stderr, status } = await start(
      PYTHON,
      [script, JSON.stringify(Object.fromEntries(wanted))],
      { env },
    ).done;
    expect(status, stderr).toBe(0);

    const read = JSON.parse(stdout);
    expect(Object.keys(local)).toHaveLength(openf1.models.length);
    expect(local['f1_silver_db.laps_silver'].length).toBeGreaterThan(hasRealData ? 20_000 : 1000);
    for (const [name, rows] of Object.entries(local))
      expect(inOrder(read[inGlue(name)]), name).toEqual(inOrder(rows));
  });

  test('refreshes the report, as a page in the gold bucket', async () => {
    const { s3, outputs, rows } = deployed.stacks;
    const Key = outputs.ReportAt.replace(`s3://${outputs.GoldBucket}/`, '');
    const { Body, ContentType } = await s3.send(new GetObjectCommand({ Bucket: outputs.GoldBucket, Key }));
    const [[runId]] = await rows('SELECT max_by(run_id, started_at) FROM pitwall_ops.runs');
    expect(ContentType).toBe('text/html; charset=utf-8');
    expect((await Body?.transformToString())?.includes(String(runId))).toBe(true);
  });

  test('publishes metrics that can be read back', async () => {
    const cloudWatch = new CloudWatchClient(deployed.cloud.emulator.clientOptions);
    async function maximum(layer: 'Silver' | 'Gold', MetricName: string, more = {}) {
      const dimensions = {
        Pipeline: layer === 'Silver' ? 'BronzeToSilver' : 'SilverToGold',
        Environment: 'ci',
        ...more,
      };
      const { Datapoints = [] } = await cloudWatch.send(
        new GetMetricStatisticsCommand({
          Namespace: `F1Pipeline/${layer}`,
          MetricName,
          Dimensions: Object.entries(dimensions).map(([Name, Value]) => ({ Name, Value })),
          StartTime: new Date(Date.now() - 3_600_000),
          EndTime: new Date(Date.now() + 60_000),
          Period: 3600,
          Statistics: ['Maximum'],
        }),
      );
      return Math.max(...Datapoints.map(({ Maximum }) => Maximum));
    }

    for (const [layer, TableName] of [
      ['Silver', 'f1_silver_db.laps_silver'],
      ['Gold', 'f1_gold_db.driver_standings'],
    ] as const) {
      expect(await maximum(layer, 'PipelineSuccess')).toBe(1);
      expect(await maximum(layer, 'TableRecordsProcessed', { TableName })).toBeGreaterThanOrEqual(
        local[TableName].length,
      );
      for (const name of ['TotalRecordsProcessed', 'TotalRecordsOutput', 'PipelineProcessingTime']) {
        expect(await maximum(layer, name), name).toBeGreaterThan(0);
      }
      expect(await maximum(layer, 'DataQualityScore', { TableName })).toBeGreaterThan(0);
    }
    expect(await maximum('Silver', 'UploadToPublishTime', { Dataset: 'openf1' })).toBeGreaterThan(0);
  });
}
