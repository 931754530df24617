import type { Command } from 'commander';
import { datasetNamed, everyDataset } from '../../config/project.ts';
import { findRun } from '../../operations/past-runs.ts';
import { rollBack } from '../../operations/rollback.ts';
import { counted } from '../../wording.ts';
import { troublesOf } from '../summary.ts';
import { print, remark, showProgress } from '../terminal.ts';
import { type LakeFlags, openExisting } from '../workspace.ts';

const PATHS_SHOWN = 10;

export function addRollback(program: Command): void {
  program
    .command('rollback')
    .description(
      "return a dataset's tables to their state after a run, and hold back the files that came since",
    )
    .argument('<run>', "the run's id, from `pitwall history`")
    .action((run, _, command) => rollback(run, command.optsWithGlobals()));
}

async function rollback(id: string, flags: LakeFlags): Promise<void> {
  const workspace = await openExisting(flags);
  const target = await findRun(workspace.lake, everyDataset(workspace), id);
  const dataset = datasetNamed(workspace, target.dataset);
  const { summary, held, modelsDiffer } = await rollBack(workspace.lake, dataset, target, showProgress);
  await workspace.sendMetrics?.(summary);

  const changed = summary.tables.filter((table) => table.changed).length;
  print(
    `${dataset.name} is as run ${target.runId} left it: ${counted(changed, 'table')} restored, by run ${summary.runId}.`,
  );
  if (held.length > 0) {
    const more = held.length > PATHS_SHOWN ? [`and ${held.length - PATHS_SHOWN} more`] : [];
    print(`
Bronze is untouched, but the arrival, change or removal of ${counted(held.length, 'file')} is held back:
${[...held.slice(0, PATHS_SHOWN), ...more].map((path) => `  ${path}`).join('\n')}
Runs pass over each until its content changes. \`pitwall run ${dataset.name} --readmit\` takes them all in.`);
  }
  if (modelsDiffer) {
    remark(
      'That run had other models or settings. The next run recomputes with the present ones, unless you restore those too.',
    );
  }
  for (const trouble of troublesOf(summary)) remark(trouble);
}
