import { sum } from '../../../collections.ts';
import type { Contents, DatasetInUse } from '../../contents.ts';
import { type Child, el } from '../dom.ts';
import { alarm, card, headlines, title } from '../layout.ts';
import { linkTo } from '../route.ts';
import { explained, table } from '../table.ts';
import { counted, figure, heading, moment } from '../words.ts';

/** Why a dataset's last run failed, if it did. */
export const failureOf = ({ pipeline }: Contents, name: string): string | undefined =>
  pipeline.runs.find(({ dataset }) => dataset === name)?.error ?? undefined;

/** What whoever is on call looks for, across the datasets. */
export function statusView(contents: Contents): Child {
  const { datasets, pipeline, writtenAt } = contents;
  const failing = datasets.filter(({ name }) => failureOf(contents, name));
  const late = datasets.flatMap(({ name, late: sources }) => sources.map((each) => `${name}/${each}`));
  const quarantined = (some: readonly DatasetInUse[]): number =>
    sum(pipeline.quarantine, ({ dataset, rows }) => (some.some(({ name }) => name === dataset) ? rows : 0));
  const rejected = sum(datasets, (each) => each.rejectedCount);
  const isWell = failing.length + late.length + rejected === 0;
  return [
    title(
      'Status',
      `${isWell ? 'No run has failed, no source is late and no file stands rejected' : 'Something needs attention'}, as of ${moment(writtenAt)}`,
    ),
    failing.map(({ name }) => alarm(`The last run of ${name} failed. ${failureOf(contents, name)}`)),
    late.map(alarm),
    headlines(
      ['Failed runs', figure(failing.length), `the last of ${counted(datasets.length, 'dataset')}`],
      ['Late sources', figure(late.length), 'of those with a freshness'],
      ['Rejected files', figure(rejected), `${figure(sum(datasets, (each) => each.ignoredCount))} ignored`],
      ['In quarantine', figure(quarantined(datasets)), 'rows'],
    ),
    card(
      'Datasets',
      '',
      table('Datasets', datasets, [
        {
          head: 'Dataset',
          cell: ({ name }) => el('a', { href: linkTo({ view: 'pipeline', dataset: name }) }, name),
          kind: 'strong wrapping',
        },
        { head: 'Last run', cell: ({ name }) => lastRun(contents, name), kind: 'wrapping' },
        { head: 'Late', cell: (each) => each.late.length, kind: 'minor' },
        { head: 'Rejected', cell: (each) => each.rejectedCount },
        { head: 'Ignored', cell: (each) => each.ignoredCount, kind: 'minor' },
        { head: 'Quarantine', cell: (each) => quarantined([each]) },
      ]),
    ),
    fileCards(datasets),
  ];
}

function lastRun({ pipeline }: Contents, name: string): Child {
  const run = pipeline.runs.find(({ dataset }) => dataset === name);
  return run
    ? [
        el('span', { class: run.status }, heading(run.status)),
        el('span', { class: 'quiet minor' }, ` ${moment(run.startedAt)}`),
      ]
    : 'None yet';
}

export function fileCards(datasets: readonly DatasetInUse[]): Child {
  function cardOf(
    name: string,
    note: string,
    total: number,
    files: readonly { file: string; cause?: string }[],
  ): Child {
    const more = total > files.length ? ` pitwall status lists all ${figure(total)}.` : '';
    const rows = table(name, files, [
      { head: 'File', cell: ({ file, cause }) => explained(file, cause), kind: 'prose' },
    ]);
    rows.classList.add('short');
    return files.length > 0 && card(name, note + more, rows);
  }
  const within = ({ name }: DatasetInUse, file: string): string =>
    datasets.length > 1 ? `${name}/${file}` : file;
  return [
    cardOf(
      'Rejected files',
      'They are read again when they change.',
      sum(datasets, (each) => each.rejectedCount),
      datasets.flatMap((dataset) =>
        dataset.rejected.map(({ file, cause }) => ({ file: within(dataset, file), cause })),
      ),
    ),
    cardOf(
      'Ignored files',
      'No source takes them, or they hold no rows.',
      sum(datasets, (each) => each.ignoredCount),
      datasets.flatMap((dataset) => dataset.ignored.map((file) => ({ file: within(dataset, file) }))),
    ),
  ];
}
