import { sum } from '../collections.ts';
import type { RunSummary, TableSummary } from './run-summary.ts';

type Layer = TableSummary['layer'];

const SERIES = {
  silver: { namespace: 'Silver', pipeline: 'BronzeToSilver' },
  gold: { namespace: 'Gold', pipeline: 'SilverToGold' },
} as const;

/** Whose metrics they are. */
export interface MetricScope {
  readonly stage: string;
  readonly settings?: { readonly metricsNamespace?: string };
}

const namespaceOf = ({ settings }: MetricScope, layer: Layer): string =>
  `${settings?.metricsNamespace ?? 'F1Pipeline'}/${SERIES[layer].namespace}`;

export const namespacesOf = (scope: MetricScope): string[] => [
  namespaceOf(scope, 'silver'),
  namespaceOf(scope, 'gold'),
];

/** Each metric has the dimensions Pipeline and Environment, and some a third, `by`. */
const METRICS = {
  TotalRecordsProcessed: { unit: 'Count' },
  TotalRecordsOutput: { unit: 'Count' },
  PipelineProcessingTime: { unit: 'Seconds' },
  PipelineSuccess: { unit: 'Count' },
  LowestQualityScore: { unit: 'Percent' },
  LowestRowPassRate: { unit: 'Percent' },
  FailedDeliveries: { unit: 'Count' },
  TableRecordsProcessed: { unit: 'Count', by: 'TableName' },
  TableProcessingTime: { unit: 'Seconds', by: 'TableName' },
  DataQualityScore: { unit: 'Percent', by: 'TableName' },
  RowPassRate: { unit: 'Percent', by: 'TableName' },
  QuarantinedRecords: { unit: 'Count', by: 'Dataset' },
  LateSources: { unit: 'Count', by: 'Dataset' },
  UploadToPublishTime: { unit: 'Seconds', by: 'Dataset' },
} as const;

/** Among fewer rows, an odd one or two would raise the alarm. */
const ROWS_TO_JUDGE = 10;

export type MetricName = keyof typeof METRICS;

/** All that CloudWatch knows a metric by. A widget or an alarm that differs in any of it stays blank. */
export interface MetricId {
  readonly namespace: string;
  readonly name: MetricName;
  readonly unit: (typeof METRICS)[MetricName]['unit'];
  readonly dimensions: Readonly<Record<string, string>>;
}

export interface Measurement extends MetricId {
  readonly value: number;
}

/** `subject` is the table or the dataset, for a metric that has one. */
export function metricId(scope: MetricScope, layer: Layer, name: MetricName, subject = ''): MetricId {
  const metric = METRICS[name];
  const dimensions = {
    Pipeline: SERIES[layer].pipeline,
    Environment: scope.stage,
    ...('by' in metric && { [metric.by]: subject }),
  };
  return { namespace: namespaceOf(scope, layer), name, unit: metric.unit, dimensions };
}

export function measurementsOf(summary: RunSummary, scope: MetricScope): Measurement[] {
  const { dataset, files, durationMillis, deliveries, freshness } = summary;
  const succeeded = summary.status === 'succeeded';
  const measure = (layer: Layer, name: MetricName, value: number, subject?: string): Measurement => ({
    ...metricId(scope, layer, name, subject),
    value,
  });
  const computed = (layer: Layer): TableSummary[] =>
    summary.tables.filter((table) => table.layer === layer && table.qualityScore !== undefined);
  const rowsOf = (layer: Layer): number => sum(computed(layer), (table) => table.rowsComputed);

  const ofLayer = (layer: Layer, rowsIn: number, millis: number): Measurement[] => [
    measure(layer, 'TotalRecordsProcessed', rowsIn),
    measure(layer, 'TotalRecordsOutput', succeeded ? rowsOf(layer) : 0),
    measure(layer, 'PipelineProcessingTime', millis / 1000),
    measure(layer, 'PipelineSuccess', Number(succeeded)),
    measure(
      layer,
      'LowestQualityScore',
      Math.min(...computed(layer).map((table) => Number(table.qualityScore))),
    ),
    measure(
      layer,
      'LowestRowPassRate',
      Math.min(
        ...computed(layer).flatMap(({ rowsComputed, rowPassRate = [] }) =>
          rowsComputed >= ROWS_TO_JUDGE ? rowPassRate : [],
        ),
      ),
    ),
    ...computed(layer).flatMap(({ name, rowsComputed, millis, qualityScore, rowPassRate }) => [
      measure(layer, 'TableRecordsProcessed', rowsComputed, name),
      measure(layer, 'TableProcessingTime', millis / 1000, name),
      measure(layer, 'DataQualityScore', Number(qualityScore), name),
      measure(layer, 'RowPassRate', Number(rowPassRate), name),
    ]),
  ];

  const waited = Date.parse(summary.startedAt) + durationMillis - Date.parse(files.firstLandedAt ?? '');
  const failedDeliveries = deliveries.filter(({ error }) => error !== undefined).length;
  // What the run gives no figure for is not a number, and is left out.
  return [
    ...ofLayer('silver', files.rows, durationMillis),
    ...ofLayer(
      'gold',
      rowsOf('silver'),
      sum(computed('gold'), (table) => table.millis),
    ),
    measure(
      'silver',
      'QuarantinedRecords',
      sum(summary.sources, (source) => source.quarantined),
      dataset,
    ),
    ...(succeeded ? [measure('silver', 'UploadToPublishTime', waited / 1000, dataset)] : []),
    ...(freshness
      ? [measure('silver', 'LateSources', freshness.filter(({ isLate }) => isLate).length, dataset)]
      : []),
    ...(deliveries.length > 0 ? [measure('gold', 'FailedDeliveries', failedDeliveries)] : []),
  ].filter(({ value }) => Number.isFinite(value));
}
