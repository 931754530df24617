import { Duration } from 'aws-cdk-lib';
import { type IMetric, Metric, SearchExpression } from 'aws-cdk-lib/aws-cloudwatch';
import type { MetricId } from '../observe/metrics.ts';

/** One of the metrics that a run publishes, for a widget or an alarm. */
export function runMetric(
  { namespace, name, dimensions }: MetricId,
  statistic: string,
  label?: string,
): Metric {
  return new Metric({ namespace, metricName: name, dimensionsMap: dimensions, statistic, label });
}

/** The metric for every table or dataset that has had one lately. `id` names no subject. */
export function runMetrics({ namespace, name, dimensions }: MetricId, statistic: string): IMetric {
  const schema = [`"${namespace}"`, ...Object.keys(dimensions)].join(',');
  const terms = Object.entries({ MetricName: name, ...dimensions }).flatMap(([key, value]) =>
    value ? `${key}="${value}"` : [],
  );
  const expression = `SEARCH('{${schema}} ${terms.join(' ')}', '${statistic}')`;
  return new SearchExpression({ expression, label: '', period: Duration.hours(1) });
}
