import { compareText, groupBy, sum } from '../../../collections.ts';
import type { CheckOutcome, Contents, DatasetInUse, Pipeline, Run } from '../../contents.ts';
import { bars } from '../charts/bars.ts';
import { LAYERS } from '../charts/layering.ts';
import { lineageChart } from '../charts/lineage.ts';
import { chooser } from '../choosers.ts';
import { type Child, el } from '../dom.ts';
import { alarm, card, headlines, legend, notice, pair, title } from '../layout.ts';
import { linkTo, pick } from '../route.ts';
import { explained, failedRows, meter, table } from '../table.ts';
import { counted, figure, heading, moment, percent, seconds } from '../words.ts';
import { fileCards } from './status.ts';

const RUNS_DRAWN = 12;
const LAYER_KEYS = LAYERS.map((layer) => ({
  name: heading(layer),
  colour: `var(--${layer})`,
}));

const lastRunOf = ({ runs }: Pipeline, name: string): Run | undefined =>
  runs.find(({ dataset }) => dataset === name);

export function pipelineView({ datasets, pipeline }: Contents): Child {
  const failing = datasets.filter(({ name }) => lastRunOf(pipeline, name)?.error);
  const dataset = pick('dataset', datasets, ({ name }) => name) ?? failing[0] ?? datasets[0];
  if (!dataset) return undefined;
  const own = <T extends { dataset: string }>(rows: readonly T[]): T[] =>
    rows.filter((row) => row.dataset === dataset.name);
  const { runs, checks, quarantine } = pipeline;
  const health = { runs: own(runs), checks: own(checks), quarantine: own(quarantine) };
  const scores = scoresOf(health);
  const failures = health.checks.filter(({ rows }) => rows > 0);
  return [
    title(
      'Pipeline',
      `How the tables of ${dataset.name} were made, and what was set aside`,
      chooser(
        'Dataset',
        datasets.map(({ name }) => [name, name]),
        dataset.name,
      ),
    ),
    failing.map(({ name }) => alarm(`The last run of ${name} failed. ${lastRunOf(pipeline, name)?.error}`)),
    summary(dataset, health, scores),
    dataset.nodes.length > 0 &&
      card(
        'Lineage',
        'Point at a table to see all that it reads and feeds. An input that also comes through another table has no line of its own. A broken outline means no rows.',
        legend(LAYER_KEYS),
        lineageChart(dataset),
      ),
    health.runs.length > 0
      ? runCard(health)
      : notice(`Files of ${dataset.name} are waiting for their first run.`),
    scores.length > 0 &&
      card(
        'Quality scores',
        "The share of each table's checks that passed, when they last ran.",
        scoreTable(dataset, scores),
      ),
    failures.length > 0 &&
      card(
        'Failed checks',
        'A warning is only recorded. A critical failure publishes nothing.',
        failureTable(failures),
      ),
    health.runs.length > 0 && quarantineCard(health),
    fileCards([dataset]),
  ];
}

interface Score {
  readonly table: string;
  readonly passed: number;
  readonly checks: number;
}

/** For each table, the worst first. */
function scoresOf({ checks }: Pipeline): Score[] {
  const ofTables = checks.filter(({ table }) => table.includes('.'));
  return [...groupBy(ofTables, ({ table }) => table)]
    .map(([table, own]) => ({
      table,
      passed: own.filter(({ rows }) => rows === 0).length,
      checks: own.length,
    }))
    .sort((a, b) => a.passed / a.checks - b.passed / b.checks || compareText(a.table, b.table));
}

function summary(
  { nodes, rejectedCount }: DatasetInUse,
  { runs: [last], quarantine }: Pipeline,
  scores: readonly Score[],
): Child {
  const tables = nodes.filter(({ layer }) => layer !== 'bronze');
  const [passed, checks] = [sum(scores, (score) => score.passed), sum(scores, (score) => score.checks)];
  return (
    last &&
    headlines(
      ['Last run', heading(last.status), moment(last.startedAt)],
      ['Tables', figure(tables.length), rowsIn(tables)],
      checks > 0 && ['Checks passed', percent(passed, checks), `${passed} of ${checks}`],
      ['In quarantine', rowsIn(quarantine), `${counted(rejectedCount, 'file')} rejected`],
    )
  );
}

function rowsIn(parts: readonly { rows: number }[]): string {
  const total = sum(parts, ({ rows }) => rows);
  return counted(total, 'row');
}

function runCard({ runs }: Pipeline): HTMLElement {
  const durations = runs.slice(0, RUNS_DRAWN).map(({ id, startedAt, millis, status }) => ({
    label: id.slice(0, 8),
    value: millis / 1000,
    colour: status === 'succeeded' ? 'var(--good)' : 'var(--bad)',
    says: [moment(startedAt), `${heading(status)} after ${seconds(millis, 1)}`],
  }));
  const rows = table('Runs', runs, [
    { head: 'Run', cell: ({ id }) => id.slice(0, 8), kind: 'minor quiet' },
    { head: 'Started', cell: ({ startedAt }) => moment(startedAt), kind: 'wrapping' },
    {
      head: 'Status',
      cell: ({ status, error }) => el('span', { class: status, title: error ?? undefined }, heading(status)),
    },
    { head: 'Files', cell: ({ files }) => files },
    { head: 'Tables', cell: ({ tables }) => tables },
  ]);
  rows.classList.add('short');
  return card(
    'Runs',
    'The latest first, with the files that each read and the tables that it changed.',
    pair(bars('Runs', 'Seconds', durations, 1), rows),
  );
}

/** On a phone it breaks after the database. */
function tableName(name: string): Child {
  const at = name.indexOf('.') + 1;
  return [el('span', { class: 'quiet' }, name.slice(0, at)), el('wbr', {}), name.slice(at)];
}

function scoreTable({ nodes }: DatasetInUse, scores: readonly Score[]): HTMLElement {
  return table('Quality scores', scores, [
    {
      head: 'Table',
      cell: (score) =>
        el('a', { href: linkTo({ view: 'tables', table: score.table }) }, tableName(score.table)),
      kind: 'prose',
    },
    {
      head: 'Rows',
      cell: (score) => nodes.find(({ name }) => name === score.table)?.rows ?? null,
      kind: 'minor',
    },
    { head: 'Passed', cell: ({ passed, checks }) => `${passed} of ${checks}`, kind: 'number minor quiet' },
    {
      head: 'Score',
      cell: ({ passed, checks }) => [
        percent(passed, checks),
        meter(passed / checks, passed === checks ? 'var(--good)' : 'var(--fair)'),
      ],
      kind: 'number strong',
    },
  ]);
}

function failureTable(failures: readonly CheckOutcome[]): HTMLElement {
  return table('Failed checks', failures, [
    {
      head: 'What should hold',
      cell: (each) => explained(`${each.table}: ${each.check}`, each.example),
      kind: 'prose',
    },
    { head: 'Level', cell: ({ level }) => heading(level), kind: 'minor quiet' },
    { head: 'Rows', cell: failedRows, kind: 'number' },
  ]);
}

function quarantineCard({ quarantine }: Pipeline): HTMLElement {
  if (quarantine.length === 0) return card('Quarantine', 'No row is set aside.');
  const reasons = ({ source, reason, examples }: Pipeline['quarantine'][number]): Child => [
    `${source}: ${reason}`,
    examples.map((example) => el('samp', {}, example)),
  ];
  const rows = table('Quarantine', quarantine, [
    { head: 'Reason', cell: reasons, kind: 'prose' },
    { head: 'Rows', cell: ({ rows }) => rows, kind: 'strong' },
  ]);
  return card(
    'Quarantine',
    'Rows that are set aside now, the latest first. All of them are in pitwall_ops.quarantine.',
    rows,
  );
}
