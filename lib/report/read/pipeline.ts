import type { Dataset } from '../../define/dataset.ts';
import { latestResultsOf } from '../../state/ops-tables.ts';
import type { CheckOutcome, Pipeline, Run } from '../contents.ts';
import type { Reader } from './reader.ts';

const RUNS_OF_A_DATASET = 30;
const ROWS_OF_A_REASON = 10;
const EXAMPLE_LENGTH = 240;

const RUNS = `
  SELECT run_id AS id, dataset, started_at AS startedAt, duration_millis AS millis, status,
    files_parsed AS files, tables_changed AS tables, error
  FROM pitwall_ops.runs
  QUALIFY row_number() OVER (PARTITION BY dataset ORDER BY started_at DESC) <= ${RUNS_OF_A_DATASET}
  ORDER BY started_at DESC`;

const checksOf = (datasets: readonly Dataset[]): string => `
  SELECT dataset, table_name AS "table", check_name AS "check", level, failed_rows AS "rows",
    left(split_part(samples, chr(10), 1), ${EXAMPLE_LENGTH}) AS example
  FROM ${latestResultsOf(datasets)} WHERE level <> 'quarantine' ORDER BY passed, level, failed_rows DESC, 2, 3`;

const QUARANTINE = `
  SELECT dataset, source, reason, count(*) AS "rows",
    max_by(printf('%s, row %d: %s', file, row_number, left(coalesce(raw, ''), ${EXAMPLE_LENGTH})), (file, row_number), ${ROWS_OF_A_REASON}) AS examples
  FROM pitwall_ops.quarantine GROUP BY ALL ORDER BY "rows" DESC, source, reason`;

export async function readPipeline({ rows }: Reader, datasets: readonly Dataset[]): Promise<Pipeline> {
  const [runs, checks, quarantine] = await Promise.all([
    rows<Run>(RUNS),
    rows<CheckOutcome>(checksOf(datasets)),
    rows<Pipeline['quarantine'][number]>(QUARANTINE),
  ]);
  return { runs, checks, quarantine };
}
