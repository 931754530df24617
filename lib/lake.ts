// What the package exports as `pitwall/lake`: the main commands, for a program.

import { isLosslessNumber } from 'lossless-json';
import { queryPublished } from './cli/commands/query.ts';
import { withLocalCopies } from './cli/downloads.ts';
import { runsOf } from './cli/runs.ts';
import { troublesOf } from './cli/summary.ts';
import { openWorkspace } from './cli/workspace.ts';
import { datasetNamed } from './config/project.ts';
import { type Cell, plainCell, rowsOf } from './engines/duckdb/query.ts';
import { PitwallError } from './errors.ts';
import type { RunSummary } from './observe/run-summary.ts';
import { ingest } from './operations/ingest.ts';
import { type Status, statusOf } from './operations/status.ts';
import { datasetsInUse } from './state/published.ts';

export { PitwallError, UsageError } from './errors.ts';
export type { RunSummary, Status };

export interface LakeOptions {
  /** The folder of pitwall.config.json. @default the working folder */
  readonly project?: string;
  /** A folder, or `aws://STAGE`. @default as for the command line */
  readonly lake?: string;
}

export interface RunOptions {
  readonly fullRefresh?: boolean;
  /** Publishes even if a table shrinks sharply, or many rows are invalid. */
  readonly force?: boolean;
}

export interface IngestOptions extends RunOptions {
  /** A folder below the dataset's own. */
  readonly into?: string;
  /** Overwrites files that bronze has with other content. */
  readonly replace?: boolean;
}

/** Dates and times are ISO text. Where a number would lose digits, an integer is a bigint and a decimal is text. */
export type Value = null | boolean | number | bigint | string | Value[] | { [name: string]: Value };

export interface Lake {
  /** Copies files or folders into bronze, then runs. Gives a summary of each run, those of datasets that read this one too. */
  ingest(dataset: string, paths: string | readonly string[], options?: IngestOptions): Promise<RunSummary[]>;
  /** Without a dataset, runs all that are in use. */
  run(dataset?: string, options?: RunOptions): Promise<RunSummary[]>;
  /** Runs one SELECT on the published tables. */
  query<Row = Record<string, Value>>(sql: string): Promise<Row[]>;
  status(): Promise<Status>;
}

/** A run `failed` and published nothing, or it published without a file that it `rejected`. */
export class RunError extends PitwallError {
  readonly code: 'failed' | 'rejected';
  readonly runs: readonly RunSummary[];

  constructor(runs: readonly RunSummary[]) {
    super(runs.flatMap(troublesOf).join('\n'));
    this.code = runs.some(({ status }) => status === 'failed') ? 'failed' : 'rejected';
    this.runs = runs;
  }
}

function toValue(cell: Cell): Value {
  const plain = plainCell(cell);
  if (plain === null || typeof plain !== 'object') return plain;
  if (isLosslessNumber(plain)) return plain.value;
  if (Array.isArray(plain)) return plain.map(toValue);
  return Object.fromEntries(Object.entries(plain).map(([name, each]) => [name, toValue(each)]));
}

/** Reads the project once. Open the lake again to see an edit of its definitions. */
export async function openLake(options: LakeOptions = {}): Promise<Lake> {
  const workspace = await openWorkspace(options);
  const { lake } = workspace;

  async function run(name?: string, { fullRefresh, force }: RunOptions = {}): Promise<RunSummary[]> {
    const datasets =
      name === undefined ? await datasetsInUse(lake, workspace.datasets) : [datasetNamed(workspace, name)];
    const runs: RunSummary[] = [];
    for await (const summary of runsOf(workspace, datasets, { fullRefresh, force })) runs.push(summary);
    if (runs.some(({ status, files }) => status === 'failed' || files.rejected.length > 0))
      throw new RunError(runs);
    return runs;
  }

  return {
    run,
    async ingest(name, paths, own) {
      const dataset = datasetNamed(workspace, name);
      await withLocalCopies([paths].flat(), (local) => ingest(lake.store, dataset.name, local, own));
      return run(name, own);
    },
    query: async <Row>(sql: string) =>
      rowsOf(await queryPublished(workspace, sql)).map((row) => toValue(row) as Row),
    status: () => statusOf(lake, workspace.datasets),
  };
}
