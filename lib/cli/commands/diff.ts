import type { Command } from 'commander';
import { compareTimes } from '../../operations/diff.ts';
import { timeOf } from '../../operations/past-runs.ts';
import { FORMATS } from '../formats.ts';
import { formatOption, type QueryFlags } from '../query-flags.ts';
import { printData } from '../terminal.ts';
import { openExisting } from '../workspace.ts';

export function addDiff(program: Command): void {
  program
    .command('diff')
    .description('count the rows added, changed and removed between two runs, by table')
    .argument('<from>', "a run's id, or a time")
    .argument('<to>', "a run's id, or a time")
    .addOption(formatOption())
    .action((from, to, _, command) => diff(from, to, command.optsWithGlobals()));
}

async function diff(from: string, to: string, flags: QueryFlags): Promise<void> {
  const { lake, datasets } = await openExisting(flags);
  const differences = await compareTimes(
    lake,
    datasets,
    await timeOf(lake, datasets, from),
    await timeOf(lake, datasets, to),
  );
  const rows = differences.map(({ table, added, changed, removed }) => [table, added, changed, removed]);
  printData(FORMATS[flags.format]({ columns: ['table', 'added', 'changed', 'removed'], rows }));
}
