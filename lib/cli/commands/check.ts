import type { Command } from 'commander';
import { sum } from '../../collections.ts';
import { ownDatasets } from '../../config/project.ts';
import { counted } from '../../wording.ts';
import { print } from '../terminal.ts';
import { loadTests, runTests } from './test.ts';

export function addCheck(program: Command): void {
  program
    .command('check')
    .description('load the definitions and run their tests, without a lake')
    .argument('[dataset]', 'the dataset whose tests to run (default: all of your own)')
    .action(check);
}

async function check(name: string | undefined): Promise<void> {
  const { project, cases } = await loadTests(name);
  const own = ownDatasets(project);
  const [tables, steps] = [
    sum(own, ({ models }) => models.length),
    sum(own, ({ intermediates }) => intermediates.length),
  ];
  print(
    `Loaded ${counted(own.length, 'dataset')}, with ${counted(tables, 'table')} and ${counted(steps, 'step')}.`,
  );
  if (cases.length > 0) await runTests(cases);
}
