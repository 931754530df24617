import { withSession } from '../engines/duckdb/session.ts';
import type { Lake } from '../iceberg/table.ts';
import type { CheckResult } from '../state/check-result.ts';
import { qualityResults, runs } from '../state/ops-tables.ts';
import { appendToLog } from './log-table.ts';
import type { RunSummary } from './run-summary.ts';

/** Appends a run and its checks to the operations tables. */
export function record(lake: Lake, summary: RunSummary, checks: readonly CheckResult[]): Promise<void> {
  const run = { run_id: summary.runId, dataset: summary.dataset, started_at: summary.startedAt };
  const results = checks.map((check) => ({
    ...run,
    table_name: check.table,
    check_name: check.name,
    level: check.level,
    passed: check.failedRows === 0,
    failed_rows: check.failedRows,
    samples: check.samples.join('\n') || null,
  }));
  return withSession(async (session) => {
    await appendToLog(lake, session, qualityResults, summary.runId, results);
    await appendToLog(lake, session, runs, summary.runId, [
      {
        ...run,
        duration_millis: summary.durationMillis,
        status: summary.status,
        files_parsed: summary.files.parsed,
        files_rejected: summary.files.rejected.length,
        tables_changed: summary.tables.filter((table) => table.changed).length,
        error: summary.error,
        rolled_back_to: summary.rolledBackTo,
        summary: JSON.stringify(summary),
      },
    ]);
  });
}
