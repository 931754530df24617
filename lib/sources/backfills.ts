import { posix } from 'node:path';
import { timeInName } from '../bronze/path-times.ts';
import type { Dataset } from '../define/dataset.ts';
import type { CheckResult } from '../state/check-result.ts';
import type { StagedFile } from '../state/ledger-file.ts';

const DAY = 86_400_000;

/** Warns where a file wins over one whose name has a later date, only because it landed later. `files` are in order of precedence. */
export function backfillChecks({ name, sources }: Dataset, files: readonly StagedFile[]): CheckResult[] {
  const byLanding = sources.filter(
    ({ key, orderBy, snapshot, dateFrom }) => key.length > 0 && !orderBy && !snapshot && !dateFrom,
  );
  const latest = new Map(byLanding.map((source) => [source.name, { path: '', day: 0 }]));
  const samples = new Map<string, string>();
  for (const { source, path, time, landedAt } of files) {
    const before = latest.get(source);
    const named =
      before &&
      time === landedAt &&
      /\d\d[-_]?\d\d[-_]?\d\d[^/]*$/.test(path) &&
      timeInName(posix.basename(path));
    if (!before || !named) continue;
    const day = Math.floor(named / DAY);
    if (day >= before.day) latest.set(source, { path, day });
    else
      samples.set(
        source,
        `${path} landed after ${before.path}, so its rows win. If the dates should decide, give ${source} \`dateFrom: 'name'\`.`,
      );
  }
  const check = { table: name, name: 'files landed in the order of their dates', level: 'warning' } as const;
  return samples.size > 0 ? [{ ...check, failedRows: samples.size, samples: [...samples.values()] }] : [];
}
