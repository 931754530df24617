import type { Command } from 'commander';
import { UsageError } from '../../errors.ts';
import type { InitFlags } from '../init/from-files.ts';

export function addInit(program: Command): void {
  program
    .command('init')
    .description('look at files, and write a dataset that reads them')
    .argument('<name>', 'the new dataset, and its folder')
    .argument('[paths...]', 'files, folders of them, or s3://BUCKET/PREFIX')
    .option('--encoding <encoding>', 'that of text which is not UTF-8, such as windows-1251')
    .option('--update', 'print what an existing definition lacks for the files (default: those in bronze)')
    .option('--from-dbt <folder>', "convert a dbt project, from its target's manifest.json and catalog.json")
    .action((name, paths, _, command) => init(name, paths, command.optsWithGlobals()));
}

/** Each way is loaded only when it is taken. */
async function init(
  name: string,
  paths: readonly string[],
  flags: InitFlags & { readonly update?: boolean; readonly fromDbt?: string },
): Promise<void> {
  if (flags.fromDbt !== undefined && (flags.update || paths.length > 0))
    throw new UsageError('--from-dbt takes no files, and no --update.');
  if (flags.fromDbt !== undefined)
    return (await import('../init/from-dbt.ts')).initFromDbt(name, flags.fromDbt);
  if (flags.update) return (await import('../init/update.ts')).showUpdate(name, paths, flags);
  if (paths.length === 0) throw new UsageError('Give the files to look at: `pitwall init NAME PATH`.');
  return (await import('../init/from-files.ts')).initFromFiles(name, paths, flags);
}
