import { CloudWatchClient } from '@aws-sdk/client-cloudwatch';
import { expect, test } from 'vitest';
import { measurementsOf } from '../../lib/observe/metrics.ts';
import { sendMetrics } from '../../lib/observe/metrics-sender.ts';
import type { RunSummary } from '../../lib/observe/run-summary.ts';
import { summaryOf, tableOf } from './summaries.ts';

const tables = [
  tableOf('db.laps', 'silver', { rowsComputed: 100, qualityScore: 75, rowPassRate: 98 }),
  tableOf('db.untouched', 'silver', { rowsComputed: 0, qualityScore: undefined }),
  tableOf('db.standings', 'gold', { rowsComputed: 20, millis: 1500 }),
];

const lines = (summary: RunSummary) =>
  measurementsOf(summary, { stage: 'dev' }).map(
    ({ namespace, name, dimensions, value, unit }) =>
      `${namespace} ${name} ${new URLSearchParams(dimensions)}: ${value} ${unit}`,
  );

const silver = (name: string, rest: string) =>
  `F1Pipeline/Silver ${name} Pipeline=BronzeToSilver&Environment=dev${rest}`;
const gold = (name: string, rest: string) =>
  `F1Pipeline/Gold ${name} Pipeline=SilverToGold&Environment=dev${rest}`;

test('a run is measured for each layer, and for each table that it computed', () => {
  expect(lines(summaryOf({ tables }))).toEqual([
    silver('TotalRecordsProcessed', ': 120 Count'),
    silver('TotalRecordsOutput', ': 100 Count'),
    silver('PipelineProcessingTime', ': 8 Seconds'),
    silver('PipelineSuccess', ': 1 Count'),
    silver('LowestQualityScore', ': 75 Percent'),
    silver('LowestRowPassRate', ': 98 Percent'),
    silver('TableRecordsProcessed', '&TableName=db.laps: 100 Count'),
    silver('TableProcessingTime', '&TableName=db.laps: 0.25 Seconds'),
    silver('DataQualityScore', '&TableName=db.laps: 75 Percent'),
    silver('RowPassRate', '&TableName=db.laps: 98 Percent'),
    gold('TotalRecordsProcessed', ': 100 Count'),
    gold('TotalRecordsOutput', ': 20 Count'),
    gold('PipelineProcessingTime', ': 1.5 Seconds'),
    gold('PipelineSuccess', ': 1 Count'),
    gold('LowestQualityScore', ': 100 Percent'),
    gold('TableRecordsProcessed', '&TableName=db.standings: 20 Count'),
    gold('TableProcessingTime', '&TableName=db.standings: 1.5 Seconds'),
    gold('DataQualityScore', '&TableName=db.standings: 100 Percent'),
    silver('QuarantinedRecords', '&Dataset=openf1: 5 Count'),
    silver('UploadToPublishTime', '&Dataset=openf1: 60 Seconds'),
  ]);
});

test('a table of a few rows does not set the lowest pass rate', () => {
  const tiny = tableOf('db.sessions', 'silver', { rowsComputed: 2, rowPassRate: 50 });
  expect(lines(summaryOf({ tables: [...tables, tiny] }))).toContain(
    silver('LowestRowPassRate', ': 98 Percent'),
  );
});

test('a failed run has no success, no output and no time to publish', () => {
  const measured = lines(summaryOf({ tables, status: 'failed' }));
  expect(measured).toEqual(
    expect.arrayContaining([
      silver('PipelineSuccess', ': 0 Count'),
      gold('PipelineSuccess', ': 0 Count'),
      silver('TotalRecordsOutput', ': 0 Count'),
    ]),
  );
  expect(measured.join()).not.toContain('UploadToPublishTime');
});

test('a run with nothing new gives no score, so it raises no alarm on quality', () => {
  const idle = summaryOf({ tables: [tables[1]], files: { rows: 0 } as RunSummary['files'] });
  expect(lines(idle).join()).not.toMatch(/Score|Rate|UploadToPublish|NaN|Infinity/);
});

test('a run that fed its sinks counts the deliveries that failed, even though it succeeded', () => {
  const [delivered, failed] = [
    { sink: 'words.csv', rows: 3 },
    { sink: 'Kafka topic words', error: 'no answer' },
  ];
  expect(lines(summaryOf({ deliveries: [failed, delivered] }))).toContain(
    gold('FailedDeliveries', ': 1 Count'),
  );
  expect(lines(summaryOf({ deliveries: [delivered] }))).toContain(gold('FailedDeliveries', ': 0 Count'));
});

test('at most 1,000 metrics go in a call, and a call that fails is reported and stops no other', async () => {
  const cloudWatch = new CloudWatchClient();
  const sizes: number[] = [];
  cloudWatch.middlewareStack.add(() => ({ input }) => {
    sizes.push(input.MetricData.length);
    return Promise.reject(new Error('outage'));
  });
  const many = Array.from({ length: 400 }, (_, index) => tableOf(`db.t${index}`, 'gold'));
  const errors: unknown[] = [];
  await sendMetrics(cloudWatch, measurementsOf(summaryOf({ tables: many }), { stage: 'dev' }), (error) =>
    errors.push(error),
  );
  expect([sizes, errors.length]).toEqual([[6, 1000, 205], 3]);
});
