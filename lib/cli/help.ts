import type { Command } from 'commander';
import { ownDatasets, type Project, projectOf, readProject } from '../config/project.ts';
import { FETCHABLE } from '../datasets/index.ts';
import { qualifiedName } from '../define/model.ts';
import { analysesOf } from '../observe/analyses.ts';

const EXIT_STATUS = `
Exit status:
  0 done   1 failed, nothing published   2 wrong usage   3 published, but a file was rejected`;

export const asksForHelp = (args: readonly string[]): boolean =>
  args.length === 0 || args.some((arg) => ['help', '--help', '-h'].includes(arg));

/** Makes the help speak of the project in the working folder. One that cannot be read still gets help. */
export async function addHelp(program: Command): Promise<void> {
  const project = await readProject('.', () => {}).catch(() => projectOf({ builtIn: [] }));
  const { datasets } = project;
  const ofDatasets = listing(
    'Datasets',
    datasets.map(({ name, description }) => [name, description]),
  );
  const ofParameters = listing(
    'Parameters',
    analysesOf(datasets).flatMap(({ name, parameters }) =>
      Object.entries(parameters).map(([key, { description }]) => [name, `${key}: ${description}`] as const),
    ),
  );
  const texts = new Map([
    ['ingest', ofDatasets],
    ['run', ofDatasets],
    ['show', ofParameters],
  ]);
  for (const command of program.commands) command.addHelpText('after', texts.get(command.name()) ?? '');

  const canFetch = datasets.some(({ name }) => FETCHABLE.some((each) => each === name));
  const visibleCommands = ({ commands }: Command): Command[] =>
    commands.filter((each) => canFetch || each.name() !== 'fetch');
  if (!canFetch) program.configureHelp({ ...program.configureHelp(), visibleCommands });
  program.addHelpText('after', [ofDatasets, examplesFor(project), EXIT_STATUS].join('\n'));
}

function listing(title: string, entries: readonly (readonly [string, string])[]): string {
  const width = Math.max(0, ...entries.map(([name]) => name.length));
  const lines = entries.map(([name, text]) => `  ${name.padEnd(width)}  ${text}`.trimEnd());
  return lines.length > 0 ? `\n${title}:\n${lines.join('\n')}` : '';
}

function examplesFor(project: Project): string {
  const [own] = ownDatasets(project);
  const model = own?.models.at(-1);
  return `
Examples:
  pitwall init ${own ? 'another' : 'shop'} exports/
  pitwall ingest ${own?.name ?? 'shop'} exports/
  pitwall preview ${model?.name ?? 'orders'}
  pitwall query "SELECT * FROM ${model ? qualifiedName(model) : 'shop_silver.orders'}" --format csv`;
}
