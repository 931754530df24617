import type { Command } from 'commander';
import { everyDataset, readProject } from '../../config/project.ts';
import { type Analysis, bindParameters } from '../../define/analysis.ts';
import type { QueryResult } from '../../engines/duckdb/query.ts';
import { UsageError } from '../../errors.ts';
import { analysesOf } from '../../observe/analyses.ts';
import { FORMATS } from '../formats.ts';
import { asOfOption, formatOption, type QueryFlags } from '../query-flags.ts';
import { warnOfSql } from '../sql-warnings.ts';
import { printData } from '../terminal.ts';
import { query } from './query.ts';

export function addShow(program: Command): void {
  program
    .command('show')
    .description('run an analysis, or list them')
    .argument('[analysis]', 'the analysis to run')
    .option('--set <name=value>', 'give a parameter; may be repeated', (text, all: string[] = []) => [
      ...all,
      text,
    ])
    .addOption(formatOption())
    .addOption(asOfOption())
    .action((analysis, _, command) => show(analysis, command.optsWithGlobals()));
}

async function show(
  name: string | undefined,
  flags: QueryFlags & { readonly set?: string[] },
): Promise<void> {
  const project = await readProject();
  await warnOfSql(project, { engine: 'duckdb', analysis: (each) => each === (name ?? each) });
  const analyses = analysesOf(project.datasets);
  if (name === undefined) return printData(FORMATS[flags.format](listing(analyses)));
  const analysis = [...analyses, ...analysesOf(everyDataset(project))].find((each) => each.name === name);
  if (!analysis) {
    throw new UsageError(
      `There is no analysis "${name}". Choose from: ${analyses.map((each) => each.name).join(', ')}.`,
    );
  }
  return query(bindParameters(analysis, new Map(flags.set?.map(assignment))), flags, true);
}

function assignment(text: string): [name: string, value: string] {
  const at = text.indexOf('=');
  if (at < 1) throw new UsageError(`--set takes name=value, such as year=2024, not "${text}".`);
  return [text.slice(0, at), text.slice(at + 1)];
}

function listing(analyses: readonly Analysis[]): QueryResult {
  return {
    columns: ['analysis', 'description', 'parameters'],
    rows: analyses.map(({ name, description, parameters }) => [
      name,
      description,
      Object.keys(parameters).join(', '),
    ]),
  };
}
