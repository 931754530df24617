import { type Command, InvalidArgumentError } from 'commander';
import { datasetNamed } from '../../config/project.ts';
import { GRACE_HOURS, type MaintenanceOptions, maintain, RETAIN_DAYS } from '../../operations/maintain.ts';
import { grouped } from '../../wording.ts';
import { asTable } from '../formats.ts';
import { print, printData, remark, showProgress } from '../terminal.ts';
import { type LakeFlags, openExisting } from '../workspace.ts';

const atLeast =
  (least: number) =>
  (text: string): number => {
    if (/^\d+(\.\d+)?$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Give a number from ${least} up.`);
  };

export function addMaintain(program: Command): void {
  program
    .command('maintain')
    .description('expire old snapshots, remove orphan files and compact small ones')
    .argument('[dataset]', 'the dataset to maintain, with the operations tables (default: all)')
    .option('--dry-run', 'only say what would be done')
    .option(
      '--retain-days <days>',
      'how far back time travel and rollback must reach',
      atLeast(0),
      RETAIN_DAYS,
    )
    .option('--grace-hours <hours>', 'how old a file must be to count as an orphan', atLeast(1), GRACE_HOURS)
    .option('--json', 'print an array with what was done to each table')
    .action((dataset, _, command) => maintainLake(dataset, command.optsWithGlobals()));
}

async function maintainLake(
  name: string | undefined,
  flags: LakeFlags & MaintenanceOptions & { readonly json?: boolean },
): Promise<void> {
  const workspace = await openExisting(flags);
  const datasets = name === undefined ? workspace.datasets : [datasetNamed(workspace, name)];
  const report = await maintain(workspace.lake, datasets, {
    ...flags,
    logRetentionDays: workspace.config.logRetentionDays,
    onProgress: showProgress,
  });
  for (const { skipped } of report) if (skipped) remark(`Skipped: ${skipped}`);
  if (flags.json) return printData(JSON.stringify(report, null, 2));

  const rows = report
    .filter((each) => each.expiredSnapshots + each.compactedFiles + each.orphanFiles > 0)
    .map((each) => [
      each.name,
      ...[each.expiredSnapshots, each.compactedFiles, each.orphanFiles, each.orphanBytes].map(grouped),
    ]);
  if (rows.length === 0) return print('Nothing needs maintenance.');
  print(
    asTable({
      columns: ['table', 'snapshots expired', 'files compacted', 'orphans removed', 'orphan bytes'],
      rows,
    }),
  );
  if (flags.dryRun) print('\nThis was a dry run: nothing was changed.');
}
