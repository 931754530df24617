import type { Contender, Timing } from './contenders/contender.ts';
import { median, type Results } from './results.ts';
import type { WorkloadName } from './workloads.ts';

const GIBIBYTE = 2 ** 30;

/** How many runs stand for each end of a long series. */
const RUNS_AT_AN_END = 10;

const medianSeconds = (timings: readonly Timing[]): number => median(timings.map(({ seconds }) => seconds));
const megabytesOf = ({ addedBytes }: Timing): number => Number(addedBytes) / 1e6;
const most = (values: readonly number[]): number => (values.length > 0 ? Math.max(...values) : Number.NaN);

/** Reads figures from the results. Each is NaN if it has not been measured. */
export function figuresOf(results: Results) {
  const timings = (workload: WorkloadName, contender: Contender['name'] = 'pitwall'): readonly Timing[] =>
    results[workload]?.[contender]?.timings ?? [];
  return {
    seconds: (workload: WorkloadName, contender?: Contender['name']): number =>
      medianSeconds(timings(workload, contender)),
    sparkOnceStarted: (workload: WorkloadName): number =>
      median(timings(workload, 'spark').map((timing) => Number(timing.secondsOnceStarted))),
    gibibytes: (workload: WorkloadName, contender?: Contender['name']): number =>
      most(timings(workload, contender).map((timing) => timing.peakBytes)) / GIBIBYTE || Number.NaN,
    megabytes: (workload: WorkloadName, contender?: Contender['name']): number =>
      median(timings(workload, contender).map(megabytesOf)),
    skippedTables: (workload: WorkloadName): number =>
      median(timings(workload).map((timing) => Number(timing.skippedTables))),
    s3Requests(workload: WorkloadName): number {
      const requests = results[workload]?.pitwall?.requests;
      return requests ? requests.GET + requests.PUT + requests.DELETE : Number.NaN;
    },
    ageing(workload: WorkloadName) {
      const runs = timings(workload);
      const { before = [], after = [] } = results[workload]?.pitwall?.scans ?? {};
      return {
        firstRuns: medianSeconds(runs.slice(0, RUNS_AT_AN_END)),
        lastRuns: medianSeconds(runs.slice(-RUNS_AT_AN_END)),
        scanBefore: median(before),
        scanAfter: median(after),
        slowestRun: most(runs.map(({ seconds }) => seconds)),
        mostMegabytes: most(runs.map(megabytesOf)),
      };
    },
  };
}
