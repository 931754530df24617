import { availableParallelism, cpus, totalmem, type } from 'node:os';
import { agreementOf } from './agreement.ts';
import type { Contender } from './contenders/contender.ts';
import { figuresOf } from './figures.ts';
import type { Outcome, Results } from './results.ts';
import { targetsOf } from './targets.ts';
import { WORKLOAD_NAMES, WORKLOADS, type WorkloadName } from './workloads.ts';

const UNMEASURED = '–';

type Cell = string | number;

const OTHERS = [
  ['baseline', 'Baseline'],
  ['ducklake', 'DuckLake'],
  ['rival', 'Rival'],
  ['spark', 'Spark'],
  ['floor', 'Floor'],
] as const;

/** Every result that is kept, as Markdown. */
export function reportOf(results: Results): string {
  const { seconds, sparkOnceStarted, gibibytes, megabytes, skippedTables, ageing } = figuresOf(results);
  const byWorkload = (header: readonly string[], cells: (name: WorkloadName) => Cell[] | undefined): string =>
    table(
      ['Workload', ...header],
      WORKLOAD_NAMES.flatMap((name) => {
        const row = results[name] && cells(name);
        return row ? [[WORKLOADS[name].title, ...row]] : [];
      }),
    );

  const others = OTHERS.filter(([other]) =>
    Object.values(results).some((outcome) => outcome[other]?.timings.length),
  );
  const titles = ['Pitwall', ...others.map(([, title]) => title)];
  const ofEach = (
    name: WorkloadName,
    figure: (name: WorkloadName, contender?: Contender['name']) => number,
  ): number[] => [figure(name), ...others.map(([other]) => figure(name, other))];

  return [
    hardware(),
    '## Median seconds',
    byWorkload(
      [...titles, 'Spark once started', ...others.map(([, title]) => `Pitwall ÷ ${title}`)],
      (name) => [
        ...ofEach(name, seconds),
        sparkOnceStarted(name),
        ...others.map(([other]) => seconds(name) / seconds(name, other)),
      ],
    ),
    '## Peak memory in GiB',
    byWorkload(titles, (name) => ofEach(name, gibibytes)),
    '## Median MB added',
    byWorkload(titles, (name) => ofEach(name, megabytes)),
    '## Runs on a loaded lake',
    byWorkload(['Tables skipped', 'MB fetched', 'GET', 'PUT', 'DELETE', 'LIST', 'Glue'], (name) => {
      const { requests, tables = {} } = results[name]?.pitwall ?? {};
      if (!requests) return undefined;
      const { fetchedBytes, GET, PUT, DELETE, LIST, Glue } = requests;
      const skipped = `${skippedTables(name)} of ${Object.keys(tables).length}`;
      return [skipped, fetchedBytes / 1e6, ...[GET, PUT, DELETE, LIST, Glue].map(String)];
    }),
    '## Seconds without maintenance',
    byWorkload(
      ['First runs', 'Last runs', 'Scan before', 'Scan after', 'Slowest run', 'Most MB added by a run'],
      (name) => {
        if (!results[name]?.pitwall?.scans) return undefined;
        const { firstRuns, lastRuns, scanBefore, scanAfter, slowestRun, mostMegabytes } = ageing(name);
        return [firstRuns, lastRuns, scanBefore, scanAfter, slowestRun, mostMegabytes];
      },
    ),
    '## Targets',
    table(
      ['Figure', 'Target', 'Measured', 'Met'],
      targetsOf(results).map(({ figure, limit, measured }) => [
        figure,
        `at most ${limit}`,
        measured,
        Number.isNaN(measured) ? UNMEASURED : measured <= limit ? 'yes' : 'no',
      ]),
    ),
    '## Runs and rows',
    byWorkload(['Timed runs', "Rows against Pitwall's"], (name) => runsAndRows(results[name] ?? {})),
  ].join('\n\n');
}

function runsAndRows(outcome: Outcome): string[] {
  const { agreeing, outdated, faults } = agreementOf(outcome);
  const runs = Object.entries(outcome).flatMap(([name, { timings }]) =>
    timings.length > 0 ? [`${name} ${timings.length}`] : [],
  );
  const verdicts = [
    ...agreeing.map((name) => `${name} agrees`),
    ...outdated.map((name) => `${name} ran other models`),
    ...faults,
  ];
  return [runs.join(', '), verdicts.join('; ') || UNMEASURED];
}

function hardware(): string {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  return `${availableParallelism()} cores of ${cpus()[0]?.model}, ${memory}, ${type()}, Node ${process.versions.node}.`;
}

function table(header: readonly string[], rows: readonly (readonly Cell[])[]): string {
  const shown = (cell: Cell): string => {
    if (typeof cell === 'string') return cell;
    return Number.isNaN(cell) ? UNMEASURED : cell.toFixed(cell < 10 ? 2 : 1);
  };
  return [header, header.map(() => '---'), ...rows]
    .map((row) => `| ${row.map(shown).join(' | ')} |`)
    .join('\n');
}
