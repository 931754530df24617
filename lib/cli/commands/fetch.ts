import { Argument, type Command, InvalidArgumentError } from 'commander';
import { datasetNamed } from '../../config/project.ts';
import { type Fetched, fetchSeason } from '../../datasets/formula1/fetch/season.ts';
import { APIS, FETCHABLE, type Fetchable } from '../../datasets/index.ts';
import { messageOf, PitwallError, UsageError } from '../../errors.ts';
import { counted, grouped } from '../../wording.ts';
import { Exit, type ExitStatus } from '../exit.ts';
import { type RunFlags, runDatasets, withRunOptions } from '../runs.ts';
import { remark, showProgress } from '../terminal.ts';
import { openWorkspace } from '../workspace.ts';

interface FetchFlags extends RunFlags {
  readonly year: number;
  readonly round?: number;
  readonly recent?: boolean;
}

const within =
  (least: number, most: number) =>
  (text: string): number => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };

export function addFetch(program: Command): void {
  const command = program
    .command('fetch')
    .description('download a season into bronze, then run')
    .addArgument(new Argument('<dataset>', 'the dataset to download').choices(FETCHABLE))
    .requiredOption('--year <year>', 'the season', within(1950, 2100))
    .option('--round <round>', 'only this round of it', within(1, 99))
    .option('--recent', 'ask only for what is missing, and for races of the last three weeks');
  withRunOptions(command).action(async (dataset) => {
    process.exitCode = await fetchAndRun(dataset, command.optsWithGlobals());
  });
}

async function fetchAndRun(name: Fetchable, flags: FetchFlags): Promise<ExitStatus> {
  const workspace = await openWorkspace(flags);
  const dataset = datasetNamed(workspace, name);
  const { year, round, recent } = flags;
  remark(`Data: ${dataset.credit}`);
  const options = {
    year,
    round,
    recentOnly: recent,
    settings: workspace.config.fetch?.[name],
    onProgress: showProgress,
  };
  const fetched = await fetchSeason(workspace.lake.store, name, APIS[name], options).catch((error) => {
    if (error instanceof UsageError || !(error instanceof PitwallError)) throw error;
    throw new PitwallError(`${messageOf(error)}\nWhat was downloaded is kept, and the same command resumes.`);
  });
  if (fetched.rounds === 0) {
    remark(
      `${APIS[name].name} lists no races in ${year}. If it should, check fetch.${name}.baseUrl in the settings.`,
    );
    return Exit.done;
  }
  remark(describe(fetched));
  return runDatasets(workspace, [dataset], flags);
}

const describe = ({ requests, stored, unchanged }: Fetched): string =>
  `Made ${counted(requests, 'request')}: stored ${counted(stored, 'new file')}, and found ${grouped(unchanged)} unchanged.`;
