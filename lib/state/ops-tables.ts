import type { Dataset } from '../define/dataset.ts';
import {
  boolean,
  type Database,
  int,
  long,
  qualifiedName,
  string,
  type TableDeclaration,
  timestamp,
} from '../define/model.ts';
import type { Table } from '../iceberg/table.ts';
import { literals } from '../sql.ts';

/** The property of a snapshot's summary that names the run that wrote it. */
export const RUN_ID = 'pitwall.run-id';

export const wasWrittenBy = (runId: string, table: Table | undefined): boolean =>
  table?.metadata.snapshots?.some((snapshot) => snapshot.summary[RUN_ID] === runId) ?? false;

const database: Database = { name: 'pitwall_ops', layer: 'gold' };

const run_id = string('The run.');
const dataset = string('The dataset.');
const started_at = timestamp('When the run began.');

export const runs: TableDeclaration = {
  database,
  name: 'runs',
  grain: 'One row for each run, also one that failed or found nothing new.',
  key: ['run_id'],
  partitionBy: [],
  columns: {
    run_id,
    dataset,
    started_at,
    duration_millis: long('How long it took.'),
    status: string('succeeded or failed.'),
    files_parsed: int('New and changed files.'),
    files_rejected: int('Those of them that could not be read.'),
    tables_changed: int('Silver and gold tables that got a snapshot.'),
    error: string('Why it failed.'),
    rolled_back_to: string('For a rollback, the run whose state it restored.'),
    summary: string('All that `pitwall run --json` prints of it.'),
  },
};

export const qualityResults: TableDeclaration = {
  database,
  name: 'quality_results',
  grain: 'One row for each check in each run, over the batches that the run recomputed.',
  key: ['run_id', 'table_name', 'check_name'],
  partitionBy: [],
  columns: {
    run_id,
    dataset,
    started_at,
    table_name: string('database.table, dataset/source, or the dataset for a check on the whole run.'),
    check_name: string('What should hold.'),
    level: string('critical, quarantine or warning.'),
    passed: boolean('Whether no row failed.'),
    failed_rows: long('How many did.'),
    samples: string('A few of them, one to a line.'),
  },
};

/**
 * Each check's latest result, since a run that recomputed nothing says nothing new about rows. A rollback
 * undoes the runs since its target, earlier rollbacks among them, so `undone` walks back from the last one.
 */
export const LATEST_RESULTS = `(
  WITH RECURSIVE rollbacks AS (
    SELECT rollback.dataset, target.started_at AS since, rollback.started_at AS until
    FROM pitwall_ops.runs AS rollback
    JOIN pitwall_ops.runs AS target ON target.run_id = rollback.rolled_back_to
  ),
  undone AS (
    SELECT dataset, max_by(since, until) AS since, max(until) AS until FROM rollbacks GROUP BY dataset
    UNION ALL
    SELECT dataset, max_by(earlier.since, earlier.until), max(earlier.until)
    FROM undone JOIN rollbacks AS earlier USING (dataset)
    WHERE earlier.until <= undone.since GROUP BY dataset
  )
  SELECT * FROM pitwall_ops.quality_results AS result
  ANTI JOIN undone ON undone.dataset = result.dataset AND started_at > since AND started_at < until
  QUALIFY row_number() OVER (PARTITION BY table_name, check_name ORDER BY started_at DESC) = 1)`;

/** Those results, without the ones of tables that these datasets no longer define. */
export function latestResultsOf(datasets: readonly Dataset[]): string {
  const defined = datasets.flatMap(({ models }) => models.map(qualifiedName));
  return `(
    SELECT * FROM ${LATEST_RESULTS}
    WHERE table_name NOT LIKE '%.%' OR list_contains([${literals(defined)}], table_name)
      OR NOT list_contains([${literals(datasets.map(({ name }) => name))}], dataset))`;
}

export const quarantine: TableDeclaration = {
  database,
  name: 'quarantine',
  grain: 'One row for each bronze row that is set aside now.',
  key: ['dataset', 'source', 'file', 'row_number'],
  partitionBy: ['dataset', 'batch'],
  writeMode: 'copy-on-write',
  columns: {
    dataset,
    batch: string('The batch that it would join, or "unplaced" if it has none or that is not known.'),
    source: string('The kind of file.'),
    file: string("The path below the dataset's bronze folder."),
    row_number: long("Its place among the file's rows, from 1. A header is not a row."),
    raw: string('The cells that Pitwall reads, as written, in a JSON object.'),
    reason: string('Why it is set aside.'),
  },
};

export const lineageEvents: TableDeclaration = {
  database,
  name: 'lineage_events',
  grain: 'One row for each OpenLineage event: a start and an end for each run, and for each model in it.',
  key: ['run_id', 'job_name', 'event_type'],
  partitionBy: [],
  columns: {
    run_id,
    dataset,
    event_time: timestamp('When the run began or ended.'),
    event_type: string('START, COMPLETE or FAIL.'),
    job_name: string('The dataset, or dataset.model.'),
    table_name: string("The model's table. NULL in an event of the whole run."),
    inputs: string('The sources and tables that the model reads, with commas between.'),
    sources: string('The bronze sources that it is made from at any remove, with commas between.'),
    changed: boolean('On COMPLETE: whether the table got a snapshot.'),
    row_count: long("On COMPLETE: the table's rows."),
    snapshot_id: string("On COMPLETE: the table's snapshot."),
    error: string('On FAIL: why.'),
    event: string('The whole event, as JSON.'),
  },
};

export const OPS_TABLES: readonly TableDeclaration[] = [runs, qualityResults, quarantine, lineageEvents];
