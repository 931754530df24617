import { groupBy } from '../../../collections.ts';
import type { CheckOutcome, Contents, TableEntry } from '../../contents.ts';
import { chooser } from '../choosers.ts';
import { breakable, type Child, el } from '../dom.ts';
import { alarm, card, type Headline, headlines, stack, title } from '../layout.ts';
import { chosen, linkTo, pick } from '../route.ts';
import { failedRows, table } from '../table.ts';
import { bytes, counted, day, elapsed, figure, heading, percent, withoutDatabase } from '../words.ts';
import { columnsCard } from './table-columns.ts';

/** The table that the address names, else the first of the dataset that it names, else the first. */
export function chosenTable({ tables }: Contents): TableEntry | undefined {
  const inDataset = pick('dataset', tables, ({ dataset }) => dataset);
  const named = pick('table', tables, ({ name }) => name);
  return named && (!inDataset || inDataset.dataset === named.dataset) ? named : (inDataset ?? tables[0]);
}

export function tablesView(contents: Contents): Child {
  const entry = chosenTable(contents);
  if (!entry) return undefined;
  const { tables, pipeline } = contents;
  const siblings = tables.filter(({ dataset }) => dataset === entry.dataset);
  const datasets = [...new Set(tables.map(({ dataset }) => dataset))];
  const checks = pipeline.checks.filter((check) => check.table === entry.name);
  const tableChooser = chooser(
    'Table',
    siblings.map(({ name }) => [name, name]),
    entry.name,
  );
  tableChooser.classList.add('instead-of-index');
  const asked = chosen('table');
  return [
    asked &&
      !tables.some(({ name }) => name === asked) &&
      alarm(`The lake has no table ${asked}. This is ${entry.name}.`),
    title(
      entry.name,
      entry.description,
      datasets.length > 1 &&
        chooser(
          'Dataset',
          datasets.map((name) => [name, name]),
          entry.dataset,
        ),
      tableChooser,
    ),
    el(
      'div',
      { class: 'indexed' },
      indexOf(siblings, entry, pipeline.checks),
      stack(
        summary(contents, entry, checks),
        typeof entry.profile === 'string' && alarm(`Its rows could not be read. ${entry.profile}`),
        columnsCard(entry, tables),
        checks.length > 0 && checksCard(entry, checks),
        rowsCard(entry),
        sqlCard(entry),
      ),
    ),
  ];
}

function indexOf(
  tables: readonly TableEntry[],
  shown: TableEntry,
  checks: readonly CheckOutcome[],
): HTMLElement {
  const link = ({ name, rows }: TableEntry): HTMLElement => {
    const failing = checks.some((check) => check.table === name && check.rows > 0);
    return el(
      'a',
      { id: `index-${name}`, href: linkTo({ table: name }), 'aria-current': name === shown.name && 'true' },
      el('span', {}, breakable(withoutDatabase(name))),
      failing &&
        el('span', { class: 'flag', role: 'img', title: 'A check fails', 'aria-label': 'A check fails' }),
      el('span', { class: 'count' }, rows.toLocaleString('en-US', { notation: 'compact' })),
    );
  };
  const layers = [...groupBy(tables, ({ layer }) => layer)].map(([layer, own]) => [
    el('p', { class: layer }, heading(layer)),
    own.map(link),
  ]);
  return el('aside', { class: 'index', 'aria-label': 'Tables' }, layers);
}

function summary(
  { pipeline, writtenAt }: Contents,
  entry: TableEntry,
  checks: readonly CheckOutcome[],
): Child {
  const run = pipeline.runs.find(
    ({ dataset, status }) => dataset === entry.dataset && status === 'succeeded',
  );
  const passed = checks.filter(({ rows }) => rows === 0).length;
  const size = [counted(entry.columns.length, 'column'), entry.bytes && bytes(entry.bytes)].filter(Boolean);
  const when = (label: string, time: string): Headline => [
    label,
    day(time),
    `${time.slice(11, 16)} UTC, ${elapsed(time, writtenAt)} before this report`,
  ];
  return headlines(
    ['Rows', figure(entry.rows), size.join(', ')],
    when('Last changed', entry.changedAt),
    run && when('Last good run', new Date(Date.parse(run.startedAt) + run.millis).toISOString()),
    checks.length > 0 && ['Checks passed', percent(passed, checks.length), `${passed} of ${checks.length}`],
  );
}

function checksCard({ conditions }: TableEntry, checks: readonly CheckOutcome[]): HTMLElement {
  const statement = ({ check, example }: CheckOutcome): Child => {
    const condition = conditions.find(({ name }) => name === check);
    return [
      check,
      condition && el('samp', {}, `Fails on: ${condition.sql}`),
      example && el('samp', {}, `Such as: ${example}`),
    ];
  };
  const rows = table('Checks', checks, [
    { head: 'What should hold', cell: statement, kind: 'prose' },
    { head: 'Level', cell: ({ level }) => heading(level), kind: 'minor quiet' },
    {
      head: 'Result',
      cell: (check) => (check.rows > 0 ? failedRows(check) : el('span', { class: 'succeeded' }, 'Passed')),
      kind: 'number',
    },
  ]);
  return card('Checks', 'As each last ran, on the rows that the run computed.', rows);
}

function rowsCard({ columns, profile, rows: total }: TableEntry): Child {
  if (typeof profile === 'string' || profile.firstRows.length === 0) return undefined;
  const { firstRows, sample } = profile;
  const grid = table(
    'Rows',
    firstRows,
    columns.slice(0, profile.columns.length).map(({ name, type }, index) => ({
      head: name,
      cell: (row) => row[index] ?? el('span', { class: 'null' }, 'NULL'),
      kind: /^(int|long|double|decimal)/.test(type) ? 'number' : undefined,
    })),
  );
  grid.classList.add('short');
  const note = sample
    ? `${firstRows.length} from the sample.`
    : `The first ${firstRows.length} of ${figure(total)}.`;
  return card('Rows', firstRows.length === total ? 'All of them.' : note, grid);
}

function sqlCard({ sql, steps, isEdited }: TableEntry): HTMLElement {
  const code = (text: string): HTMLElement => el('pre', { tabindex: 0 }, el('code', {}, text));
  return card(
    'SQL',
    [
      steps.length > 0 && 'The model, and the unpublished steps that it reads.',
      isEdited && 'This is what made its rows. An edit of it has not run yet.',
    ]
      .filter(Boolean)
      .join(' '),
    code(sql),
    steps.map((step) => el('details', {}, el('summary', {}, step.name), code(step.sql))),
  );
}
