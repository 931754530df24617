import type { Command } from 'commander';
import { datasetNamed } from '../../config/project.ts';
import type { Lake } from '../../iceberg/table.ts';
import { type IngestOptions, ingest } from '../../operations/ingest.ts';
import { withOverlay } from '../../pipeline/dry-run.ts';
import { bronzeFolder } from '../../state/lake.ts';
import { counted, grouped } from '../../wording.ts';
import { withLocalCopies } from '../downloads.ts';
import type { ExitStatus } from '../exit.ts';
import {
  dryRunFormat,
  dryRunOption,
  type RunFlags,
  runDatasets,
  tablesToRebuild,
  withRunOptions,
} from '../runs.ts';
import { remark, showProgress } from '../terminal.ts';
import { openWorkspace } from '../workspace.ts';

export function addIngest(program: Command): void {
  const command = program
    .command('ingest')
    .description('copy files or folders into bronze, then run')
    .argument('<dataset>', 'the dataset that they belong to')
    .argument('<paths...>', 'files, folders of them, or s3://BUCKET/PREFIX')
    .option('--into <folder>', "copy into this folder below the dataset's own")
    .option('--replace', 'overwrite files that are in bronze with other content')
    .addOption(dryRunOption())
    .addOption(dryRunFormat());
  withRunOptions(command).action(async (dataset, paths) => {
    process.exitCode = await ingestFiles(dataset, paths, command.optsWithGlobals());
  });
}

async function ingestFiles(
  name: string,
  paths: string[],
  flags: RunFlags & IngestOptions,
): Promise<ExitStatus> {
  const workspace = await openWorkspace(flags, [name]);
  const dataset = datasetNamed(workspace, name);
  // A mistyped table is refused before anything is copied.
  tablesToRebuild([dataset], flags);
  async function copyAndRun(lake: Lake): Promise<ExitStatus> {
    showProgress('Copying files');
    const { copied, unchanged } = await withLocalCopies(paths, (local) =>
      ingest(lake.store, dataset.name, local, flags),
    );
    const already = unchanged > 0 ? ` (${grouped(unchanged)} already there)` : '';
    const bronze = lake.store.uri(bronzeFolder(dataset.name));
    remark(`${flags.dryRun ? 'Would copy' : 'Copied'} ${counted(copied, 'file')} into ${bronze}${already}.`);
    return runDatasets({ ...workspace, lake }, [dataset], flags);
  }
  return flags.dryRun ? withOverlay(workspace.lake, copyAndRun) : copyAndRun(workspace.lake);
}
