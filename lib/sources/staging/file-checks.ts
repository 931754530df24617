import { FILE_CHECKS } from '../../bronze/warnings.ts';
import { sum } from '../../collections.ts';
import { MAX_SAMPLES } from '../../engines/samples.ts';
import type { CheckResult } from '../../state/check-result.ts';
import type { LedgerFile } from '../../state/ledger-file.ts';

/** The warnings of all the files in bronze, the latest first. One stands until its file is mended or removed. */
export function fileChecks(dataset: string, files: readonly LedgerFile[]): CheckResult[] {
  const warnings = files
    .filter((file) => file.warnings)
    .sort((a, b) => b.landedAt - a.landedAt)
    .flatMap(({ path, warnings = [] }) => warnings.map((warning) => ({ ...warning, path })));
  return Object.entries(FILE_CHECKS).map(([check, name]) => {
    const own = warnings.filter((warning) => warning.check === check);
    return {
      table: dataset,
      name,
      level: 'warning',
      failedRows: sum(own, ({ count }) => count),
      samples: own.slice(0, MAX_SAMPLES).map(({ path, message }) => `${path}: ${message}`),
    };
  });
}
