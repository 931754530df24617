import { isIgnored } from '../bronze/recognise.ts';
import type { Dataset } from '../define/dataset.ts';
import { rowsOf } from '../engines/duckdb/query.ts';
import type { Lake } from '../iceberg/table.ts';
import { type Freshness, freshnessOf } from '../observe/freshness.ts';
import type { RunSummary } from '../observe/run-summary.ts';
import { readHead } from '../state/head.ts';
import { bronzeFolder } from '../state/lake.ts';
import { publishedFiles } from '../state/ledger.ts';
import type { LedgerFile } from '../state/ledger-file.ts';
import { runs } from '../state/ops-tables.ts';
import { opsTables, publishedTables } from '../state/published.ts';
import type { ObjectStore } from '../storage/object-store.ts';
import { queryLocally } from './query.ts';

export interface DatasetStatus {
  readonly name: string;
  /** Absent before its first. */
  readonly lastRun?: RunSummary;
  readonly tables: readonly { readonly name: string; readonly rows: number }[];
  readonly lateSources: readonly Freshness[];
  readonly rejectedFiles: readonly { readonly path: string; readonly cause: string }[];
  readonly sinksBehind: readonly { readonly sink: string; readonly error: string }[];
}

export interface Status {
  /** No source is late, no last run failed, no file stands rejected and no sink is behind. */
  readonly ok: boolean;
  /** Those that have been run. */
  readonly datasets: readonly DatasetStatus[];
}

export async function statusOf(lake: Lake, datasets: readonly Dataset[]): Promise<Status> {
  const lastRuns = await lastRunsIn(lake);
  const statuses: DatasetStatus[] = [];
  for (const dataset of datasets) {
    const head = await readHead(lake.store, dataset.name);
    const lastRun = lastRuns.find((run) => run.dataset === dataset.name);
    if (!head.ledger && !lastRun) continue;
    const files = await publishedFiles(lake.store, head);
    statuses.push({
      name: dataset.name,
      lastRun,
      tables: (await publishedTables(lake, dataset)).map(({ table, rows }) => ({ name: table.name, rows })),
      lateSources: head.ledger ? freshnessOf(dataset, files, Date.now()).filter(({ isLate }) => isLate) : [],
      rejectedFiles: files.flatMap(({ path, rejected }) => (rejected ? { path, cause: rejected } : [])),
      sinksBehind: (lastRun?.deliveries ?? []).flatMap(({ sink, error }) => (error ? { sink, error } : [])),
    });
  }
  return { ok: !statuses.some(isTroubled), datasets: statuses };
}

const isTroubled = ({ lastRun, lateSources, rejectedFiles, sinksBehind }: DatasetStatus): boolean =>
  lastRun?.status === 'failed' || lateSources.length + rejectedFiles.length + sinksBehind.length > 0;

async function lastRunsIn(lake: Lake): Promise<RunSummary[]> {
  const tables = await opsTables(lake);
  if (!tables.some(({ declaration }) => declaration === runs)) return [];
  const sql = 'SELECT max_by(summary, started_at) AS summary FROM pitwall_ops.runs GROUP BY dataset';
  return rowsOf(await queryLocally(lake, tables, sql)).flatMap(
    ({ summary }) => JSON.parse(String(summary)) ?? [],
  );
}

/** Those that are passed over by name, and those that were opened and gave nothing. */
export async function ignoredFiles(
  store: ObjectStore,
  dataset: Dataset,
  files: readonly LedgerFile[],
): Promise<string[]> {
  const folder = bronzeFolder(dataset.name);
  const paths = (await store.list(folder)).map(({ key }) => key.slice(folder.length + 1));
  const empty = files.filter(
    ({ staged, rejected, held, expired }) => staged.length === 0 && !rejected && !held && !expired,
  );
  const ignored = new Set([
    ...paths.filter((path) => isIgnored(path, dataset)),
    ...empty.map(({ path }) => path),
  ]);
  return [...ignored].sort();
}
