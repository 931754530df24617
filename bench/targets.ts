import { figuresOf } from './figures.ts';
import type { Results } from './results.ts';
import { WORKLOAD_NAMES, WORKLOADS, type WorkloadName } from './workloads.ts';

export interface Target {
  readonly figure: string;
  /** NaN if a part of it has not been measured. */
  readonly measured: number;
  /** The most that it may be. */
  readonly limit: number;
}

const atMost = (limit: number, figure: string, measured: number): Target => ({ figure, measured, limit });

export function targetsOf(results: Results): Target[] {
  const { seconds, gibibytes, megabytes, s3Requests, ageing } = figuresOf(results);
  const toRival = (workload: WorkloadName): number => seconds(workload) / seconds(workload, 'rival');
  const toDuckLake = (workload: WorkloadName): number => seconds(workload) / seconds(workload, 'ducklake');
  const { firstRuns, lastRuns, scanBefore, scanAfter } = ageing('deliveries-200');
  return [
    atMost(1.3, "Pitwall ÷ DuckLake, the daily job's first load", toDuckLake('daily-load')),
    atMost(1.5, 'Pitwall ÷ DuckLake, a mixed delivery', toDuckLake('daily-mixed')),
    atMost(1.5, 'Pitwall ÷ DuckLake, new orders alone', toDuckLake('daily-append')),
    atMost(1.5, 'Pitwall ÷ DuckLake, one small model edited', toDuckLake('daily-edit')),
    atMost(10, 'MB added by a mixed delivery', megabytes('daily-mixed')),
    atMost(1, 'Peak GiB, a mixed delivery', gibibytes('daily-mixed')),
    atMost(3, 'A mixed delivery at scale 1 ÷ at 0.1', seconds('daily-mixed') / seconds('daily-mixed-tenth')),
    atMost(1.5, 'A delivery after 200 ÷ at first', lastRuns / firstRuns),
    atMost(1.5, 'A full scan after 200 deliveries ÷ at first', scanAfter / scanBefore),
    atMost(1, 'An erasure ÷ the first load', seconds('daily-erase') / seconds('daily-load')),
    atMost(3, 'CloudTrail: init ÷ the first load', seconds('trail-init') / seconds('trail-load')),
    atMost(2, 'CloudTrail: Pitwall ÷ floor', seconds('trail-load') / seconds('trail-load', 'floor')),
    atMost(1.5, 'Peak GiB, CloudTrail', gibibytes('trail-load')),
    atMost(11, 'CloudTrail: ten times the files', seconds('trail-load-tenfold') / seconds('trail-load')),
    atMost(3, 'check ÷ nothing new on one model', seconds('models-check') / seconds('model-nothing-new')),
    atMost(3, 'preview ÷ the same', seconds('models-preview') / seconds('model-nothing-new')),
    atMost(1.5, 'Pitwall ÷ rival, lineitem from CSV', toRival('lineitem-csv')),
    atMost(1.5, 'Pitwall ÷ rival, lineitem from Parquet', toRival('lineitem-parquet')),
    atMost(1.5, 'Peak GiB, lineitem', Math.max(gibibytes('lineitem-csv'), gibibytes('lineitem-parquet'))),
    atMost(11, 'Ten times lineitem ÷ lineitem', seconds('lineitem-tenfold') / seconds('lineitem-csv')),
    atMost(2, 'Peak GiB, ten times lineitem', gibibytes('lineitem-tenfold')),
    atMost(2, 'MB added by 1,000 new rows', megabytes('new-rows')),
    atMost(2, 'The same without batches', megabytes('new-rows-unbatched')),
    atMost(1.5, '1,000 new rows on lineitem ÷ on a tenth', seconds('new-rows') / seconds('new-rows-tenth')),
    atMost(
      1.5,
      'The same without batches',
      seconds('new-rows-unbatched') / seconds('new-rows-tenth-unbatched'),
    ),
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
    ...WORKLOAD_NAMES.filter((name) => results[name]?.baseline).map((name) =>
      atMost(1.1, `Pitwall ÷ baseline. ${WORKLOADS[name].title}`, seconds(name) / seconds(name, 'baseline')),
    ),
  ];
}
