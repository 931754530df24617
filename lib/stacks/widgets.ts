import { Duration } from 'aws-cdk-lib';
import {
  AlarmStatusWidget,
  GraphWidget,
  type IAlarm,
  type IMetric,
  type IWidget,
  SingleValueWidget,
  TextWidget,
} from 'aws-cdk-lib/aws-cloudwatch';
import { sum } from '../collections.ts';
import { type Model, qualifiedName } from '../define/model.ts';
import { type MetricName, metricId } from '../observe/metrics.ts';
import type { PipelineStack } from './pipeline-stack.ts';
import { runMetric, runMetrics } from './run-metric.ts';

const FULL_WIDTH = 24;
/** Beyond this the dashboard searches for the metrics, and no longer grows. A search finds only the last two weeks' series. */
const MAX_LISTED_TABLES = 100;

const graph = (title: string, left: IMetric[], abreast = 3): IWidget =>
  new GraphWidget({
    title,
    left,
    width: FULL_WIDTH / abreast,
    period: Duration.hours(1),
    leftYAxis: { min: 0 },
  });

const heading = (text: string): IWidget[] => [
  new TextWidget({ markdown: `## ${text}`, width: FULL_WIDTH, height: 1 }),
];

type Series = (name: MetricName, statistic: string) => IMetric[];

const tableSection = (title: string, series: Series): IWidget[][] => [
  heading(title),
  [
    graph('Records by table', series('TableRecordsProcessed', 'Sum'), 4),
    graph('Quality scores (%)', series('DataQualityScore', 'Minimum'), 4),
    graph('Rows that pass (%)', series('RowPassRate', 'Minimum'), 4),
    graph('Time by table (s)', series('TableProcessingTime', 'Maximum'), 4),
  ],
];

/** The dashboard, row by row. */
export function widgetRows(pipeline: PipelineStack, alarms: IAlarm[]): IWidget[][] {
  const { project, stateMachine, deadLetters } = pipeline;
  const ofLayers = (name: MetricName, statistic: string, label: string): IMetric[] =>
    (['silver', 'gold'] as const).map((layer) =>
      runMetric(metricId(pipeline, layer, name), statistic, `${layer} ${label}`),
    );
  const listed = sum(project.datasets, ({ models }) => models.length) <= MAX_LISTED_TABLES;
  const ofDatasets = (name: MetricName): IMetric[] =>
    listed
      ? project.datasets.map((dataset) =>
          runMetric(metricId(pipeline, 'silver', name, dataset.name), 'Maximum', dataset.name),
        )
      : [runMetrics(metricId(pipeline, 'silver', name), 'Maximum')];
  const ofTables =
    (models: readonly Model[]): Series =>
    (name, statistic) =>
      models.map((model) =>
        runMetric(
          metricId(pipeline, model.database.layer, name, qualifiedName(model)),
          statistic,
          model.name,
        ),
      );
  const tableRows = listed
    ? project.datasets.flatMap(({ name, models }) => tableSection(name, ofTables(models)))
    : (['silver', 'gold'] as const).flatMap((layer) =>
        tableSection(`All ${layer} tables`, (name, statistic) => [
          runMetrics(metricId(pipeline, layer, name), statistic),
        ]),
      );
  const success = metricId(pipeline, 'silver', 'PipelineSuccess');

  return [
    heading('Overview'),
    [new AlarmStatusWidget({ alarms, width: FULL_WIDTH, height: 2 })],
    [
      new SingleValueWidget({
        title: 'Runs',
        metrics: [runMetric(success, 'SampleCount', 'all'), runMetric(success, 'Sum', 'succeeded')],
        setPeriodToTimeRange: true,
        width: FULL_WIDTH / 3,
        height: 6,
      }),
      graph('Records', [
        ...ofLayers('TotalRecordsProcessed', 'Sum', 'in'),
        ...ofLayers('TotalRecordsOutput', 'Sum', 'out'),
      ]),
      graph('Processing time (s)', ofLayers('PipelineProcessingTime', 'Maximum', 'longest')),
    ],
    heading('Failures and freshness'),
    [
      graph('Failures', [
        stateMachine.metricFailed({ label: 'failed runs' }),
        stateMachine.metricTimedOut({ label: 'runs that timed out' }),
        runMetric(metricId(pipeline, 'gold', 'FailedDeliveries'), 'Sum', 'failed deliveries'),
        deadLetters.metricApproximateNumberOfMessagesVisible({ label: 'dead letters' }),
      ]),
      graph('Rows in quarantine', ofDatasets('QuarantinedRecords')),
      graph('Freshness: from upload to publish (s)', ofDatasets('UploadToPublishTime')),
    ],
    ...tableRows,
  ];
}
