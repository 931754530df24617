import { LATEST_RESULTS } from '../../state/ops-tables.ts';
import type { Pipeline } from '../contents.ts';
import type { Reader } from './reader.ts';

const RUNS_OF_A_DATASET = 30;
const EXAMPLE_LENGTH = 240;

const RUNS = `
  SELECT run_id AS id, dataset, started_at AS startedAt, duration_millis AS millis, status,
    files_parsed AS files, tables_changed AS tables, error
  FROM pitwall_ops.runs
  QUALIFY row_number() OVER (PARTITION BY dataset ORDER BY started_at DESC) <= ${RUNS_OF_A_DATASET}
  ORDER BY started_at DESC`;

const SCORES = `
  SELECT dataset, table_name AS "table", count_if(passed) AS passed, count(*) AS checks
  FROM ${LATEST_RESULTS} WHERE table_name LIKE '%.%' GROUP BY ALL ORDER BY count_if(passed) / count(*), 2`;

const FAILURES = `
  SELECT dataset, table_name AS "table", check_name AS "check", level, failed_rows AS "rows",
    left(split_part(samples, chr(10), 1), ${EXAMPLE_LENGTH}) AS example
  FROM ${LATEST_RESULTS} WHERE NOT passed AND level <> 'quarantine' ORDER BY level, failed_rows DESC, 2, 3`;

const QUARANTINE = `
  SELECT dataset, source, reason, count(*) AS "rows",
    min_by(printf('%s, row %d: %s', file, row_number, left(coalesce(raw, ''), ${EXAMPLE_LENGTH})), (file, row_number)) AS example
  FROM pitwall_ops.quarantine GROUP BY ALL ORDER BY "rows" DESC, source, reason`;

export async function readPipeline(reader: Reader): Promise<Pipeline> {
  const read = <Part extends keyof Pipeline>(sql: string) => reader.rows<Pipeline[Part][number]>(sql);
  const [runs, scores, failures, quarantine] = await Promise.all([
    read<'runs'>(RUNS),
    read<'scores'>(SCORES),
    read<'failures'>(FAILURES),
    read<'quarantine'>(QUARANTINE),
  ]);
  return { runs, scores, failures, quarantine };
}
