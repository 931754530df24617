import type { Command } from 'commander';
import { groupBy, sum } from '../../collections.ts';
import { datasetNamed } from '../../config/project.ts';
import type { Dataset } from '../../define/dataset.ts';
import { withReaders } from '../../define/inputs.ts';
import { addressOf } from '../../define/sink.ts';
import { UsageError } from '../../errors.ts';
import { findErasable, finishErasure, recordErasure } from '../../operations/erase/erase.ts';
import type { Match } from '../../operations/erase/request.ts';
import { readErasures } from '../../state/erasures.ts';
import { bronzeFolder } from '../../state/lake.ts';
import { counted } from '../../wording.ts';
import { confirm } from '../confirm.ts';
import { Exit } from '../exit.ts';
import { print, remark, showProgress } from '../terminal.ts';
import { type LakeFlags, openExisting, type Workspace } from '../workspace.ts';

interface EraseFlags extends LakeFlags {
  readonly file?: readonly string[];
  readonly dryRun?: boolean;
  readonly yes?: boolean;
}

export function addErase(program: Command): void {
  program
    .command('erase')
    .description('erase rows for good, with all that was made of them and every copy outside bronze')
    .argument('<dataset>', 'the dataset whose sources have them')
    .argument(
      '[values...]',
      'COLUMN=VALUE: the rows that have any of these (default: finish an erasure that was cut off)',
    )
    .option('--file <glob>', 'the rows of these files; may be repeated', (glob, others: string[] = []) => [
      ...others,
      glob,
    ])
    .option('--dry-run', 'only say which rows it would erase')
    .option('--yes', 'do not ask first')
    .action((dataset, values, _, command) => erase(dataset, values, command.optsWithGlobals()));
}

function pairOf(text: string): [string, string] {
  const [, column, value] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (column && value) return [column, value];
  throw new UsageError('Give each value as COLUMN=VALUE, such as email=ann@example.com.');
}

async function erase(name: string, values: readonly string[], flags: EraseFlags): Promise<void> {
  const workspace = await openExisting(flags);
  const dataset = datasetNamed(workspace, name);
  const eraser = { ...workspace, onProgress: showProgress };
  const request = { values: values.map(pairOf), globs: flags.file ?? [] };
  const isNew = request.values.length + request.globs.length > 0;
  if (!isNew && !(await readErasures(workspace.lake.store, name)).isUnfinished)
    throw new UsageError('Say what to erase: COLUMN=VALUE, or --file GLOB.');

  const matches = isNew ? await findErasable(workspace.lake, dataset, request) : [];
  for (const [source, own] of groupBy(matches, (match) => match.source))
    print(
      `${name}/${source}: ${counted(
        sum(own, ({ rows }) => rows),
        'row',
      )} of ${counted(own.length, 'file')}.`,
    );
  if (isNew && matches.length === 0)
    print('No row has that now. Values must match exactly, in their letter case too.');
  if (flags.dryRun)
    return print(
      [...outOfReach(workspace, dataset, matches), 'This was a dry run: nothing was changed.'].join('\n'),
    );

  const names = withReaders(workspace.datasets, [dataset])
    .map((each) => each.name)
    .join(', ');
  const warning = `This erases those rows and all later ones like them, and ends the time travel and rollback of ${names} up to now.`;
  if (isNew && !flags.yes && !(await confirm('Erasing', warning, 'Erase them?'))) {
    remark('Nothing was erased.');
    process.exitCode = Exit.failed;
    return;
  }
  if (isNew) await recordErasure(eraser, dataset, request);
  const unreached = await finishErasure(eraser, dataset);
  print(
    [
      `Erased from ${names}.`,
      ...outOfReach(workspace, dataset, matches),
      ...unreached.map((each) => `  ${each}`),
    ].join('\n'),
  );
}

function outOfReach({ lake, datasets }: Workspace, dataset: Dataset, matches: readonly Match[]): string[] {
  const files = new Set(
    matches.flatMap(({ path, isExpired }) =>
      isExpired ? [] : lake.store.uri(`${bronzeFolder(dataset.name)}/${path}`),
    ),
  );
  const topics = withReaders(datasets, [dataset]).flatMap(({ sinks = [] }) =>
    sinks.filter(({ type }) => type === 'kafka'),
  );
  const places = [
    ...files,
    'in bronze, any file that is rejected, ignored or held back, and old versions of any file',
    ...topics.map((sink) => `earlier messages in ${addressOf(sink)}, until Kafka compacts them`),
    'logs, a lineage server, backups, and reports or results that were saved outside the lake',
  ];
  return ['Pitwall cannot erase from:', ...places.map((place) => `  ${place}`)];
}
