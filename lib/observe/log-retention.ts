import { CommitConflict } from '../iceberg/inherited-entries.ts';
import type { Lake } from '../iceberg/table.ts';
import { literal } from '../sql.ts';
import { lineageEvents, qualityResults, runs } from '../state/ops-tables.ts';
import { rewriteLog } from './log-table.ts';

/** Removes the records and the lineage of the runs that began before the day of a time. */
export async function expireLogs(lake: Lake, before: number): Promise<void> {
  const day = new Date(before).toISOString().slice(0, 10);
  for (const table of [runs, qualityResults, lineageEvents]) {
    const time = table === lineageEvents ? 'event_time' : 'started_at';
    // Another dataset's maintenance is doing the same.
    await rewriteLog(lake, table, (rows) => `FROM (${rows}) WHERE ${time} >= DATE ${literal(day)}`).catch(
      (error: unknown) => {
        if (!(error instanceof CommitConflict)) throw error;
      },
    );
  }
  const isOld = (key: string): boolean =>
    (/year=(\d+)\/month=(\d+)\/day=(\d+)/.exec(key)?.slice(1).join('-') ?? day) < day;
  const old = (await lake.store.list('lineage/events')).filter(({ key }) => isOld(key));
  await Promise.all(old.map(({ key }) => lake.store.remove(key)));
}
