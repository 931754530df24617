import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import type { Command } from 'commander';
import { everyDataset } from '../../config/project.ts';
import type { Dataset } from '../../define/dataset.ts';
import { type Model, qualifiedName } from '../../define/model.ts';
import type { QueryResult } from '../../engines/duckdb/query.ts';
import { tokensOf } from '../../engines/sql-tokens.ts';
import { tableNamed } from '../../engines/time-travel.ts';
import { messageOf, PitwallError, UsageError } from '../../errors.ts';
import { timeOf } from '../../operations/past-runs.ts';
import { type PublishedTable, visibleTables } from '../../state/published.ts';
import { FORMATS } from '../formats.ts';
import { asOfOption, formatOption, type QueryFlags } from '../query-flags.ts';
import { printData } from '../terminal.ts';
import { openExisting, type Workspace } from '../workspace.ts';

export function addQuery(program: Command): void {
  program
    .command('query')
    .description('run read-only SQL on the published tables')
    .argument('[sql]', 'one SELECT, naming tables as database.table; - reads it from standard input')
    .option('--file <file>', 'read the SELECT from a file')
    .addOption(formatOption())
    .addOption(asOfOption())
    .action(async (sql, { file }, command) => query(await sqlFrom(sql, file), command.optsWithGlobals()));
}

async function sqlFrom(typed: string | undefined, file: string | undefined): Promise<string> {
  if ((typed === undefined) === (file === undefined)) {
    throw new UsageError('Give the SQL in one way: in quotes, with --file FILE, or as - for standard input.');
  }
  if (typed !== undefined && typed !== '-') return typed;
  const bytes = await (file === undefined || file === '-' ? buffer(process.stdin) : readFile(file)).catch(
    (error) => {
      throw new UsageError(`Cannot read ${file ?? 'standard input'} (${messageOf(error)}). Check the path.`);
    },
  );
  // Editors on Windows write UTF-16 or a byte order mark, which the decoder drops.
  return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8').decode(bytes);
}

export async function query(sql: string, flags: QueryFlags, isAnalysis = false): Promise<void> {
  printData(
    FORMATS[flags.format](await queryPublished(await openExisting(flags, []), sql, flags, isAnalysis)),
  );
}

export async function queryPublished(
  workspace: Workspace,
  sql: string,
  flags: Pick<QueryFlags, 'asOf'> = {},
  isAnalysis = false,
): Promise<QueryResult> {
  const [{ lake }, datasets] = [workspace, everyDataset(workspace)];
  const time = flags.asOf === undefined ? undefined : await timeOf(lake, datasets, flags.asOf);
  const tables = await visibleTables(lake, datasets, time);
  refuseUnpublished(datasets, tables, sql, flags);
  return workspace.query(tables, sql, isAnalysis);
}

function refuseUnpublished(
  datasets: readonly Dataset[],
  tables: readonly PublishedTable[],
  sql: string,
  { asOf }: Pick<QueryFlags, 'asOf'>,
): void {
  const named = new Set(tokensOf(sql, 'duckdb').map(tableNamed));
  const isMissing = (model: Model): boolean =>
    named.has(qualifiedName(model)) && !tables.some(({ declaration }) => declaration === model);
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
