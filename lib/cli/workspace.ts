import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { beside } from '../config/paths.ts';
import { CONFIG_FILE, configIn, type Project, readProject } from '../config/project.ts';
import { type Dataset, needsNoFiles } from '../define/dataset.ts';
import { athenaLake } from '../engines/athena/service.ts';
import type { QueryResult } from '../engines/duckdb/query.ts';
import type { EngineName } from '../engines/engine.ts';
import { UsageError } from '../errors.ts';
import type { Lake } from '../iceberg/table.ts';
import type { RunSummary } from '../observe/run-summary.ts';
import { queryLocally } from '../operations/query.ts';
import { type RunOptions, runLocally } from '../pipeline/local-runner.ts';
import { folderLake } from '../state/lake.ts';
import type { PublishedTable } from '../state/published.ts';
import { warnOfSql } from './sql-warnings.ts';
import { remark } from './terminal.ts';

export interface LakeFlags {
  readonly lake?: string;
  /** The folder of the config. @default the working folder */
  readonly project?: string;
  readonly engine?: EngineName;
}

/** What a command works on: a lake, and the way to run and query it. */
export interface Workspace extends Project {
  readonly lake: Lake;
  run(dataset: Dataset, options: RunOptions): Promise<RunSummary[]>;
  /** For what this process did to a deployed lake itself. A run's Lambdas send their own. */
  sendMetrics?(summary: RunSummary): Promise<void>;
  /**
   * Runs one read-only statement, which sees each of the tables at its given snapshot. On Athena it is taken
   * as Athena's own SQL, unless it `isAnalysis`.
   */
  query(tables: readonly PublishedTable[], sql: string, isAnalysis?: boolean): Promise<QueryResult>;
}

const isUrl = (text: string): boolean => /^\w+:\/\//.test(text);

/** A folder, or the address of a deployed lake. */
export function lakeOf({ lake, project = '.' }: LakeFlags): string {
  const named = lake ?? (process.env.PITWALL_LAKE || undefined);
  if (named !== undefined) return named;
  const configured = String(configIn(project)?.lake ?? 'lake');
  return isUrl(configured) ? configured : beside(join(project, CONFIG_FILE), configured);
}

/** A mistake in a dataset's SQL stops only the commands that need it. By default all are needed. */
export async function openWorkspace(flags: LakeFlags, needed?: readonly string[]): Promise<Workspace> {
  const folder = lakeOf(flags);
  const [, stage] = /^aws:\/\/(.*?)\/?$/.exec(folder) ?? [];
  const project = await readProject(
    flags.project,
    (mistakes, dataset) => {
      if (needed?.includes(dataset) ?? true) throw mistakes;
      remark(mistakes.message);
    },
    stage,
  );
  await warnOfSql(project, { datasets: needed, engine: flags.engine });
  // Loaded only now, so that a local command never pays for the AWS SDK.
  if (stage !== undefined) return (await import('./deployed-workspace.ts')).deployedWorkspace(project, stage);
  if (folder === '' || isUrl(folder)) {
    throw new UsageError(
      `"${folder}" is not a lake. Give --lake a local folder, or aws://STAGE for a deployed lake.`,
    );
  }
  const lake = flags.engine === 'athena' ? athenaLake(folderLake(folder)) : folderLake(folder);
  return {
    ...project,
    lake,
    run: (dataset, options) => runLocally(lake, dataset, options),
    query: (tables, sql) => queryLocally(lake, tables, sql),
  };
}

/** For commands that would otherwise take a mistyped path for an empty lake. */
export async function openExisting(flags: LakeFlags, needed?: readonly string[]): Promise<Workspace> {
  const workspace = await openWorkspace(flags, needed);
  const folder = workspace.lake.store.uri('');
  if (isUrl(folder) || existsSync(folder) || workspace.datasets.some(needsNoFiles)) return workspace;
  throw new UsageError(
    `There is no lake at ${folder}. Name one with --lake, or start one with \`pitwall ingest DATASET PATH\`.`,
  );
}
