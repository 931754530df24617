import { type Command, InvalidArgumentError } from 'commander';
import { datasetNamed } from '../../config/project.ts';
import { INTERVAL_HELP, intervalMillis } from '../../define/interval.ts';
import { datasetsInUse } from '../../state/published.ts';
import type { ExitStatus } from '../exit.ts';
import { recur } from '../recur.ts';
import { dryRunFormat, dryRunOption, type RunFlags, runDatasets, withRunOptions } from '../runs.ts';
import { remark } from '../terminal.ts';
import { openExisting, type Workspace } from '../workspace.ts';

export function addRun(program: Command): void {
  const command = program
    .command('run')
    .description('process what is new in bronze')
    .argument('[dataset]', 'the dataset to run (default: all that have files)')
    .option('--every <interval>', 'keep running, at an interval such as 10m, until Ctrl-C', parseInterval)
    .addOption(dryRunOption())
    .addOption(dryRunFormat());
  withRunOptions(command).action(async (dataset) => {
    const flags: RunFlags = command.optsWithGlobals();
    if (flags.every) await runEvery(flags.every, dataset, flags);
    else process.exitCode = await run(dataset, flags);
  });
}

function parseInterval(text: string): number {
  const millis = intervalMillis(text);
  if (millis) return millis;
  throw new InvalidArgumentError(INTERVAL_HELP);
}

const openFor = (name: string | undefined, flags: RunFlags): Promise<Workspace> =>
  openExisting(flags, name === undefined ? undefined : [name]);

async function run(name: string | undefined, flags: RunFlags): Promise<ExitStatus> {
  const workspace = await openFor(name, flags);
  const datasets =
    name === undefined
      ? await datasetsInUse(workspace.lake, workspace.datasets)
      : [datasetNamed(workspace, name)];
  if (datasets.length === 0) remark('Bronze is empty. Add data with `pitwall ingest DATASET PATH`.');
  return runDatasets(workspace, datasets, flags);
}

/** Each run reads the config anew. The flags that override a safeguard or redo work hold for the first alone. */
async function runEvery(millis: number, name: string | undefined, flags: RunFlags): Promise<void> {
  // A mistyped lake or dataset would fail every time, so it is refused before the first.
  const workspace = await openFor(name, flags);
  if (name !== undefined) datasetNamed(workspace, name);
  const later = { ...flags, fullRefresh: false, readmit: false, force: false, rebuild: [] };
  await recur(millis, (round) => run(name, round === 0 ? flags : later));
}
