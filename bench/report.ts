import { availableParallelism, cpus, totalmem, type } from 'node:os';
import { agreementOf } from './agreement.ts';
import type { Outcome, Results } from './results.ts';
import { figuresOf, isMet, targetsOf } from './targets.ts';
import { WORKLOAD_NAMES, WORKLOADS, type WorkloadName } from './workloads.ts';

const UNMEASURED = '–';

type Cell = string | number;

/** Every result that is kept, as Markdown. */
export function reportOf(results: Results): string {
  const { seconds, sparkOnceStarted, gibibytes, silverMegabytes } = figuresOf(results);
  const byWorkload = (header: readonly string[], cells: (name: WorkloadName) => Cell[] | undefined): string =>
    table(
      ['Workload', ...header],
      WORKLOAD_NAMES.flatMap((name) => {
        const row = results[name] && cells(name);
        return row ? [[WORKLOADS[name].title, ...row]] : [];
      }),
    );

  return [
    hardware(),
    '## Median seconds',
    byWorkload(
      [
        'Pitwall',
        'Rival',
        'Spark',
        'Spark once started',
        'Floor',
        'Pitwall ÷ rival',
        'Spark ÷ Pitwall',
        'Pitwall ÷ floor',
      ],
      (name) => {
        const [ours, rival] = [seconds(name), seconds(name, 'rival')];
        const [spark, floor] = [seconds(name, 'spark'), seconds(name, 'floor')];
        return [ours, rival, spark, sparkOnceStarted(name), floor, ours / rival, spark / ours, ours / floor];
      },
    ),
    '## Peak memory in GiB',
    byWorkload(['Pitwall', 'Rival', 'Spark', 'Floor'], (name) => [
      gibibytes(name),
      gibibytes(name, 'rival'),
      gibibytes(name, 'spark'),
      gibibytes(name, 'floor'),
    ]),
    '## Runs on a loaded lake',
    byWorkload(['MB of silver', 'GET', 'PUT', 'DELETE', 'LIST', 'Glue'], (name) => {
      const counted = results[name]?.pitwall?.requests;
      if (!counted) return undefined;
      const { GET, PUT, DELETE, LIST, Glue } = counted;
      return [silverMegabytes(name), ...[GET, PUT, DELETE, LIST, Glue].map(String)];
    }),
    '## Targets',
    table(
      ['Figure', 'Target', 'Measured', 'Met'],
      targetsOf(results).map((target) => [
        target.figure,
        `${target.bound} ${target.limit}`,
        target.measured,
        Number.isNaN(target.measured) ? UNMEASURED : isMet(target) ? 'yes' : 'no',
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
