import type { Command } from 'commander';
import { everyDataset } from '../../config/project.ts';
import { qualifiedName } from '../../define/model.ts';
import { UsageError } from '../../errors.ts';
import { dropTable, undefinedTables } from '../../operations/drop.ts';
import { confirm } from '../confirm.ts';
import { Exit } from '../exit.ts';
import { answersTo, pickTable } from '../table-name.ts';
import { print, remark, showProgress } from '../terminal.ts';
import { type LakeFlags, openExisting, type Workspace } from '../workspace.ts';

export function addDrop(program: Command): void {
  program
    .command('drop')
    .description('remove a table that no definition has any more, with its files and history')
    .argument('<table>', 'with or without its database; `pitwall status` lists such tables')
    .option('--yes', 'do not ask first')
    .action((table, _, command) => drop(table, command.optsWithGlobals()));
}

async function drop(name: string, flags: LakeFlags & { readonly yes?: boolean }): Promise<void> {
  const workspace = await openExisting(flags);
  const [{ lake }, datasets] = [workspace, everyDataset(workspace)];
  const candidates = await undefinedTables(lake, datasets);
  if (!candidates.some((each) => answersTo(each.name, name))) throw notDroppable(workspace, name);
  const table = pickTable(name, candidates, (each) => each.name);
  const warning = `This removes ${table.name}, its history, and every file in ${lake.store.uri(table.folder)}.`;
  if (!flags.yes && !(await confirm(`Dropping ${table.name}`, warning, 'Drop it?'))) {
    remark('Nothing was dropped.');
    process.exitCode = Exit.failed;
    return;
  }
  await dropTable(lake, datasets, table, showProgress);
  print(`Dropped ${table.name}.`);
}

function notDroppable({ datasets }: Workspace, name: string): UsageError {
  for (const dataset of datasets) {
    const defined = dataset.models.map(qualifiedName).find((each) => answersTo(each, name));
    if (!defined) continue;
    return new UsageError(
      `The dataset ${dataset.name} still defines ${defined}. Remove it from the definition first, ` +
        `or remake it with \`pitwall run --rebuild ${defined}\`.`,
    );
  }
  return new UsageError(`There is no table "${name}" to drop. \`pitwall status\` lists those that can be.`);
}
