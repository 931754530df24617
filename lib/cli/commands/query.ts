import type { Command } from 'commander';
import type { Dataset } from '../../define/dataset.ts';
import { type Model, qualifiedName } from '../../define/model.ts';
import { PitwallError } from '../../errors.ts';
import { timeOf } from '../../operations/past-runs.ts';
import { withoutText } from '../../sql.ts';
import { type PublishedTable, visibleTables } from '../../state/published.ts';
import { FORMATS } from '../formats.ts';
import { asOfOption, formatOption, type QueryFlags } from '../query-flags.ts';
import { printData } from '../terminal.ts';
import { openExisting } from '../workspace.ts';

export function addQuery(program: Command): void {
  program
    .command('query')
    .description('run read-only SQL on the published tables')
    .argument('<sql>', 'one SELECT, naming tables as database.table')
    .addOption(formatOption())
    .addOption(asOfOption())
    .action((sql, _, command) => query(sql, command.optsWithGlobals()));
}

export async function query(sql: string, flags: QueryFlags): Promise<void> {
  const workspace = await openExisting(flags);
  const { lake, datasets } = workspace;
  const time = flags.asOf === undefined ? undefined : await timeOf(lake, datasets, flags.asOf);
  const tables = await visibleTables(lake, datasets, time);
  refuseUnpublished(datasets, tables, sql, flags);
  printData(FORMATS[flags.format](await workspace.query(tables, sql)));
}

function refuseUnpublished(
  datasets: readonly Dataset[],
  tables: readonly PublishedTable[],
  sql: string,
  { asOf }: QueryFlags,
): void {
  const code = withoutText(sql).toLowerCase();
  const isMissing = (model: Model): boolean =>
    code.includes(qualifiedName(model)) && !tables.some(({ declaration }) => declaration === model);
  for (const { name, models } of datasets) {
    const missing = models.find(isMissing);
    if (!missing) continue;
    throw new PitwallError(
      asOf === undefined
        ? `The lake has no ${qualifiedName(missing)} yet. Add data with \`pitwall ingest ${name} PATH\`, or \`pitwall run ${name}\`.`
        : `The lake had no ${qualifiedName(missing)} as of ${asOf}. \`pitwall history\` says when it began.`,
    );
  }
}
