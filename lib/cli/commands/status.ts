import type { Command } from 'commander';
import type { QueryResult } from '../../engines/duckdb/query.ts';
import { queryLocally } from '../../operations/query.ts';
import { statusOf } from '../../operations/status.ts';
import { latestResultsOf } from '../../state/ops-tables.ts';
import { opsTables } from '../../state/published.ts';
import { Exit } from '../exit.ts';
import { asTable } from '../formats.ts';
import { describeState } from '../lake-state.ts';
import { print } from '../terminal.ts';
import { type LakeFlags, openExisting } from '../workspace.ts';

interface Section {
  readonly title: string;
  readonly format: (result: QueryResult) => string;
  readonly sql: string;
}

const asLines = ({ rows }: QueryResult): string => rows.map(([line]) => line).join('\n');

/** `results` holds each check's latest result. */
const sectionsOn = (results: string): Section[] => [
  {
    title: 'Last runs',
    format: asTable,
    sql: `
      SELECT strftime(started_at, '%Y-%m-%dT%H:%M:%SZ') AS started, dataset, status,
        printf('%.1f s', duration_millis / 1000) AS took, files_parsed AS files, tables_changed AS tables, run_id
      FROM pitwall_ops.runs ORDER BY started_at DESC LIMIT 5`,
  },
  {
    title: 'Why the last run failed',
    format: asLines,
    sql: `
      SELECT dataset || ': ' || error FROM pitwall_ops.runs
      QUALIFY row_number() OVER (PARTITION BY dataset ORDER BY started_at DESC) = 1 AND error IS NOT NULL`,
  },
  {
    title: 'Sinks that are behind (the next run tries again)',
    format: asLines,
    sql: `
      SELECT dataset || ', ' || delivery.sink || ': ' || delivery.error
      FROM (
        SELECT dataset, unnest(from_json(max_by(summary, started_at) -> 'deliveries', '[{"sink": "VARCHAR", "error": "VARCHAR"}]')) AS delivery
        FROM pitwall_ops.runs GROUP BY dataset)
      WHERE delivery.error IS NOT NULL`,
  },
  {
    title: 'Quality scores',
    format: asTable,
    sql: `
      SELECT table_name AS "table", printf('%.0f%%', 100 * count_if(passed) / count(*)) AS score,
        count_if(passed) || ' of ' || count(*) AS "checks passed"
      FROM ${results} WHERE table_name LIKE '%.%' GROUP BY 1 ORDER BY 1`,
  },
  {
    title: 'Warnings',
    format: asLines,
    sql: `
      SELECT printf('%s: %,d failed "%s"\n  such as %s', table_name, failed_rows, check_name, split_part(samples, chr(10), 1))
      FROM ${results} WHERE level = 'warning' AND NOT passed ORDER BY table_name, check_name`,
  },
  {
    title: 'Quarantine (all of it is in pitwall_ops.quarantine)',
    format: asLines,
    sql: `
      SELECT printf('%s/%s: %,d set aside, %s\n  such as %s', dataset, source, count(*), reason,
        min_by(printf('%s, row %d: %s', file, row_number, left(raw, 160)), (file, row_number)))
      FROM pitwall_ops.quarantine GROUP BY dataset, source, reason ORDER BY count(*) DESC, 1 LIMIT 10`,
  },
];

export function addStatus(program: Command): void {
  program
    .command('status')
    .description('show the last runs, quality, quarantine, and files and tables that are not in use')
    .option(
      '--check',
      'exit with 1 if a source is late, a last run failed, a file stands rejected or a sink is behind',
    )
    .action((_, command) => showStatus(command.optsWithGlobals()));
}

async function showStatus(flags: LakeFlags & { readonly check?: boolean }): Promise<void> {
  const workspace = await openExisting(flags);
  const tables = await opsTables(workspace.lake);
  const recorded = tables.map(({ table }) => table.name);
  const canRun = (sql: string): boolean =>
    (sql.match(/pitwall_ops\.\w+/g) ?? []).every((name) => recorded.includes(name));
  const results = latestResultsOf(workspace.datasets);
  const sections: string[] = [];
  for (const { title, format, sql } of sectionsOn(results).filter(({ sql }) => canRun(sql))) {
    const result = await queryLocally(workspace.lake, tables, sql);
    if (result.rows.length === 0) continue;
    sections.push(`${title}\n${format(result)}`);
  }
  sections.push(...(await describeState(workspace)));
  if (flags.check && !(await statusOf(workspace.lake, workspace.datasets)).ok) process.exitCode = Exit.failed;
  print(
    sections.join('\n\n') || 'Nothing has run in this lake yet. Add data with `pitwall ingest DATASET PATH`.',
  );
}
