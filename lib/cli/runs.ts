import { type Command, Option } from 'commander';
import { stringify } from 'lossless-json';
import { everyDataset, limitsOf } from '../config/project.ts';
import type { Dataset } from '../define/dataset.ts';
import { withReaders } from '../define/inputs.ts';
import { qualifiedName } from '../define/model.ts';
import { ENGINES } from '../engines/engine.ts';
import { UsageError } from '../errors.ts';
import type { RunSummary } from '../observe/run-summary.ts';
import type { DryRunSummary } from '../pipeline/dry-run.ts';
import { dryRun } from '../pipeline/dry-run.ts';
import type { Limits } from '../state/run.ts';
import { dryRunInMarkdown } from './dry-run-markdown.ts';
import { describeDryRun } from './dry-run-summary.ts';
import { Exit, type ExitStatus } from './exit.ts';
import { describeRun, troublesOf } from './summary.ts';
import { pickTable } from './table-name.ts';
import { print, printData, remark, showProgress } from './terminal.ts';
import type { LakeFlags, Workspace } from './workspace.ts';

// What ingest, fetch and run share: the flags of a run, and the running.

const NO_LIMITS: Limits = { maxShrinkPercent: 100, maxInvalidPercent: 100 };

export interface RunFlags extends LakeFlags {
  readonly fullRefresh?: boolean;
  readonly readmit?: boolean;
  readonly rebuild?: readonly string[];
  readonly force?: boolean;
  readonly json?: boolean;
  readonly dryRun?: boolean;
  readonly format?: 'text' | 'markdown';
  /** Milliseconds between runs. */
  readonly every?: number;
}

export function withRunOptions(command: Command): Command {
  return command
    .hook('preAction', () => {
      const { format, dryRun } = command.opts<RunFlags>();
      if (format === 'markdown' && !dryRun)
        throw new UsageError('--format markdown is for a dry run. Add --dry-run.');
    })
    .option('--full-refresh', 'read every file again and recompute every table')
    .option(
      '--rebuild <table>',
      'give a table its declared columns, types and partitioning; may be repeated',
      (table, others: string[] = []) => [...others, table],
    )
    .option('--readmit', 'take in the files that a rollback held back')
    .option('--force', 'publish even if a table shrinks sharply or many rows are invalid')
    .addOption(
      new Option('--engine <engine>', 'what runs the models (default: as deployed, else duckdb)').choices(
        ENGINES,
      ),
    )
    .option('--json', 'print an array with the summary of each run');
}

export const dryRunOption = (): Option =>
  new Option('--dry-run', 'show the rows that would change, and leave the lake as it is');

export const dryRunFormat = (): Option =>
  new Option('--format <format>', 'how to print a dry run').choices(['text', 'markdown']).conflicts('json');

/** As `database.table`. It throws for a name that none of the datasets has. */
export function tablesToRebuild(datasets: readonly Dataset[], { rebuild = [] }: RunFlags): string[] {
  const tables = datasets.flatMap(({ models }) => models.map(qualifiedName));
  return rebuild.map((name) => pickTable(name, tables, String));
}

/** Runs the datasets, and those that read a table which changed. */
export async function* runsOf(
  workspace: Workspace,
  datasets: readonly Dataset[],
  flags: RunFlags,
  onProgress?: (activity: string) => void,
): AsyncGenerator<RunSummary> {
  const { fullRefresh, readmit, engine } = flags;
  if (flags.dryRun && engine === 'athena') {
    throw new UsageError('A dry run writes nothing, so Athena cannot run it. Leave out --engine athena.');
  }
  const toRebuild = tablesToRebuild(datasets, flags);
  const summaries: RunSummary[] = [];
  const due = new Set(datasets.map(({ name }) => name));
  // A dataset that reads another's tables runs when those change, unless it has mistakes.
  const isDue = ({ name, inputs = [] }: Dataset): boolean =>
    due.has(name) ||
    (!flags.dryRun &&
      workspace.scripts?.has(name) !== false &&
      summaries.some(({ tables }) =>
        tables.some((table) => table.changed && inputs.some((input) => qualifiedName(input) === table.name)),
      ));
  for (const dataset of withReaders(everyDataset(workspace), datasets)) {
    if (!isDue(dataset)) continue;
    const limits = flags.force && due.has(dataset.name) ? NO_LIMITS : limitsOf(workspace, dataset);
    const rebuild = dataset.models.map(qualifiedName).filter((name) => toRebuild.includes(name));
    const asked = due.has(dataset.name) && { fullRefresh, readmit, engine };
    const options = { ...asked, rebuild, limits, onProgress };
    const runs = flags.dryRun
      ? await dryRun(workspace.lake, dataset, options)
      : await workspace.run(dataset, options);
    summaries.push(...runs);
    yield* runs;
  }
}

export async function runDatasets(
  workspace: Workspace,
  datasets: readonly Dataset[],
  flags: RunFlags,
): Promise<ExitStatus> {
  const summaries: RunSummary[] = [];
  for await (const summary of runsOf(workspace, datasets, flags, showProgress)) {
    summaries.push(summary);
    if (flags.format === 'markdown') print(dryRunInMarkdown(summary));
    else if (summary.status === 'succeeded' && !flags.json) print(describe(summary));
    for (const trouble of troublesOf(summary)) remark(trouble);
  }
  if (flags.json) printData(stringify(summaries, null, flags.every ? 0 : 2) ?? '');
  else if (flags.dryRun) print('This was a dry run: nothing was changed.');
  if (summaries.some((summary) => summary.status === 'failed')) return Exit.failed;
  return summaries.some((summary) => summary.files.rejected.length > 0) ? Exit.rejected : Exit.done;
}

const describe = (summary: RunSummary | DryRunSummary): string =>
  'dryRun' in summary ? describeDryRun(summary) : describeRun(summary);
