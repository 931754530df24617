import type { SqlValue } from '../sql.ts';
import type { Dataset } from './dataset.ts';
import { bind } from './parameter.ts';

/** The dataset as the pipeline runs it: with its settings, or their defaults, written into its SQL. */
export function withSettings(dataset: Dataset, values: Readonly<Record<string, SqlValue>> = {}): Dataset {
  const bound = (sql: string): string => bind(sql, dataset.settings ?? {}, values);
  return {
    ...dataset,
    intermediates: dataset.intermediates.map((relation) => ({ ...relation, sql: bound(relation.sql) })),
    models: dataset.models.map((model) => ({
      ...model,
      sql: bound(model.sql),
      checks: model.checks?.map((check) =>
        'sql' in check
          ? { ...check, sql: bound(check.sql) }
          : { ...check, failsWhen: bound(check.failsWhen) },
      ),
    })),
  };
}
