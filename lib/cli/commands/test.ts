import { basename, dirname, join } from 'node:path';
import type { Command } from 'commander';
import { datasetNamed, type Project, readProject } from '../../config/project.ts';
import { UsageError } from '../../errors.ts';
import type { Mismatch } from '../../model-tests/compare.ts';
import { casesOf, runCase, type Tested } from '../../model-tests/run-case.ts';
import { counted, grouped } from '../../wording.ts';
import { Exit } from '../exit.ts';
import { asTable } from '../formats.ts';
import { warnOfSql } from '../sql-warnings.ts';
import { print, showProgress } from '../terminal.ts';

const MAX_ROWS_SHOWN = 20;

const HELP = `
A test is a folder beside a dataset's module:
  tests/CASE/given/             files to load into a scratch lake
  tests/CASE/given/MODEL.csv    rows that stand in for a table, a step or an input
  tests/CASE/expect/TABLE.csv   the rows that TABLE should then have, on the columns given`;

export function addTest(program: Command): void {
  program
    .command('test')
    .description("run the tests of your datasets' models")
    .argument('[dataset]', 'the dataset to test (default: all of your own)')
    .addHelpText('after', HELP)
    .action(async (name) => {
      const { cases } = await loadTests(name);
      if (cases.length === 0) throw new UsageError(`There are no tests${name ? ` of ${name}` : ''}.${HELP}`);
      await runTests(cases);
    });
}

export async function loadTests(name: string | undefined): Promise<{ project: Project; cases: Tested[] }> {
  const project = await readProject();
  const { definitions = [] } = project.config;
  if (name !== undefined) datasetNamed(project, name);
  await warnOfSql(project, { datasets: name === undefined ? undefined : [name], analysis: () => true });
  const suites = definitions.map((definition) => ({
    dataset: datasetNamed(project, definition.name),
    folder: join(dirname(project.scripts?.get(definition.name)?.at(-1)?.path ?? ''), 'tests'),
  }));
  return {
    project,
    cases: casesOf(suites).filter(({ dataset }) => name === undefined || dataset.name === name),
  };
}

export async function runTests(cases: readonly Tested[]): Promise<void> {
  let failed = 0;
  for (const { dataset, folder } of cases) {
    const title = `${dataset.name}: ${basename(folder)}`;
    showProgress(title);
    const { error, mismatches } = await runCase(dataset, folder);
    const details = [error ?? [], ...mismatches.map(describe)].flat();
    print(
      [
        `${details.length > 0 ? 'FAIL' : 'ok  '}  ${title}`,
        ...details.map((text) => text.replace(/^/gm, '      ')),
      ].join('\n'),
    );
    if (details.length > 0) failed++;
  }
  print(
    `\n${counted(cases.length - failed, 'test')} passed${failed > 0 ? `, ${grouped(failed)} failed` : ''}.`,
  );
  process.exitCode = failed > 0 ? Exit.failed : Exit.done;
}

function describe({ table, rows: { columns, rows } }: Mismatch): string {
  const more =
    rows.length > MAX_ROWS_SHOWN ? `\nand ${counted(rows.length - MAX_ROWS_SHOWN, 'more row')}` : '';
  return `${table} differs in these rows:\n${asTable({ columns, rows: rows.slice(0, MAX_ROWS_SHOWN) })}${more}`;
}
