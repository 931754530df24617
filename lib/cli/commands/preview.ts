import { type Command, InvalidArgumentError } from 'commander';
import { datasetNamed } from '../../config/project.ts';
import { refuseUnlessSelect } from '../../engines/duckdb/query.ts';
import { withSession } from '../../engines/duckdb/session.ts';
import { preview } from '../../pipeline/preview.ts';
import { counted } from '../../wording.ts';
import { FORMATS } from '../formats.ts';
import { asStep, targetOf } from '../preview-target.ts';
import { formatOption, type QueryFlags } from '../query-flags.ts';
import { byCause } from '../summary.ts';
import { printData, remark, showProgress } from '../terminal.ts';
import { openWorkspace } from '../workspace.ts';

interface PreviewFlags extends QueryFlags {
  readonly limit: number;
  readonly dataset?: string;
}

function parseLimit(text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number.');
}

export function addPreview(program: Command): void {
  program
    .command('preview')
    .description('show the rows of a model as your files define it now, and write nothing')
    .argument('<name|sql>', "a table, a step, a source, a model's file, or a SELECT over them")
    .option('--limit <rows>', 'how many rows to show', parseLimit, 20)
    .option('--dataset <dataset>', 'the dataset that is meant, if several have such names')
    .addOption(formatOption())
    .action((typed, _, command) => showPreview(typed, command.optsWithGlobals()));
}

async function showPreview(typed: string, flags: PreviewFlags): Promise<void> {
  const workspace = await openWorkspace(flags, flags.dataset ? [flags.dataset] : undefined);
  const target = targetOf(
    workspace,
    typed,
    flags.dataset ? datasetNamed(workspace, flags.dataset) : undefined,
  );
  await withSession((session) => refuseUnlessSelect(session, target.sql));
  showProgress('Computing');
  const { columns, rows, rejected } = await preview(
    workspace.lake,
    target.dataset,
    asStep(workspace, target),
    flags.limit + 1,
  );
  printData(FORMATS[flags.format]({ columns, rows: rows.slice(0, flags.limit) }));
  for (const line of byCause(rejected)) remark(`Rejected ${line}`);
  if (rows.length > flags.limit)
    remark(`There are more than ${counted(flags.limit, 'row')}. Ask for more with --limit.`);
}
