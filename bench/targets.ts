import type { Contender, Timing } from './contenders/contender.ts';
import { median, type Results } from './results.ts';
import type { WorkloadName } from './workloads.ts';

const GIBIBYTE = 2 ** 30;

export interface Target {
  readonly figure: string;
  /** NaN if a part of it has not been measured. */
  readonly measured: number;
  readonly bound: 'at least' | 'at most';
  readonly limit: number;
}

export const isMet = ({ measured, bound, limit }: Target): boolean =>
  bound === 'at least' ? measured >= limit : measured <= limit;

/** Reads figures from the results. Each is NaN if it has not been measured. */
export function figuresOf(results: Results) {
  const timings = (workload: WorkloadName, contender: Contender['name']): readonly Timing[] =>
    results[workload]?.[contender]?.timings ?? [];
  return {
    seconds: (workload: WorkloadName, contender: Contender['name'] = 'pitwall'): number =>
      median(timings(workload, contender).map((timing) => timing.seconds)),
    sparkOnceStarted: (workload: WorkloadName): number =>
      median(timings(workload, 'spark').map((timing) => Number(timing.secondsOnceStarted))),
    gibibytes: (workload: WorkloadName, contender: Contender['name'] = 'pitwall'): number =>
      Math.max(0, ...timings(workload, contender).map((timing) => timing.peakBytes)) / GIBIBYTE || Number.NaN,
    silverMegabytes: (workload: WorkloadName): number =>
      median(timings(workload, 'pitwall').map((timing) => Number(timing.silverBytes))) / 1e6,
    s3Requests(workload: WorkloadName): number {
      const requests = results[workload]?.pitwall?.requests;
      return requests ? requests.GET + requests.PUT + requests.DELETE : Number.NaN;
    },
  };
}

export function targetsOf(results: Results): Target[] {
  const { seconds, gibibytes, silverMegabytes, s3Requests } = figuresOf(results);
  const target = (bound: Target['bound']) => (limit: number, figure: string, measured: number) => ({
    figure,
    measured,
    bound,
    limit,
  });
  const [atLeast, atMost] = [target('at least'), target('at most')];
  const toRival = (workload: WorkloadName): number => seconds(workload) / seconds(workload, 'rival');
  return [
    atMost(1.5, 'Pitwall ÷ rival, lineitem from CSV', toRival('lineitem-csv')),
    atMost(1.5, 'Pitwall ÷ rival, lineitem from Parquet', toRival('lineitem-parquet')),
    atMost(1.5, 'Peak GiB, lineitem', Math.max(gibibytes('lineitem-csv'), gibibytes('lineitem-parquet'))),
    atMost(11, 'Ten times lineitem ÷ lineitem', seconds('lineitem-tenfold') / seconds('lineitem-csv')),
    atMost(2, 'Peak GiB, ten times lineitem', gibibytes('lineitem-tenfold')),
    atMost(2, 'MB of silver for 1,000 new rows', silverMegabytes('new-rows')),
    atMost(2, 'The same without batches', silverMegabytes('new-rows-unbatched')),
    atMost(1.5, '1,000 new rows on lineitem ÷ on a tenth', seconds('new-rows') / seconds('new-rows-tenth')),
    atMost(
      1.5,
      'The same without batches',
      seconds('new-rows-unbatched') / seconds('new-rows-tenth-unbatched'),
    ),
    atLeast(
      4,
      'Spark ÷ Pitwall, 10 million flights',
      seconds('flights-10m', 'spark') / seconds('flights-10m'),
    ),
    atMost(
      2,
      'Pitwall ÷ floor, 10 million flights',
      seconds('flights-10m') / seconds('flights-10m', 'floor'),
    ),
    atLeast(10, 'Spark ÷ Pitwall, 1 season', seconds('seasons-1', 'spark') / seconds('seasons-1')),
    atLeast(3, 'Spark ÷ Pitwall, 100 seasons', seconds('seasons-100', 'spark') / seconds('seasons-100')),
    atMost(2, 'Pitwall ÷ floor, 10 seasons', seconds('seasons-10') / seconds('seasons-10', 'floor')),
    atMost(2, 'Pitwall ÷ floor, 100 seasons', seconds('seasons-100') / seconds('seasons-100', 'floor')),
    atMost(11, '10 seasons ÷ 1', seconds('seasons-10') / seconds('seasons-1')),
    atMost(11, '100 seasons ÷ 10', seconds('seasons-100') / seconds('seasons-10')),
    atMost(11, '10 million flights ÷ 1 million', seconds('flights-10m') / seconds('flights-1m')),
    atMost(1, 'Peak GiB, 10 seasons', gibibytes('seasons-10')),
    atMost(2, 'Peak GiB, 100 seasons', gibibytes('seasons-100')),
    atMost(2, 'A new race on 100 seasons ÷ on 1', seconds('new-race-100') / seconds('new-race-1')),
    atMost(
      1,
      'The same in S3 requests, listing aside',
      s3Requests('new-race-100') / s3Requests('new-race-1'),
    ),
    atMost(0.2, "Nothing new ÷ a season's load", seconds('nothing-new') / seconds('seasons-1')),
  ];
}
