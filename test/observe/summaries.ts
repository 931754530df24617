import type { RunSummary, TableSummary } from '../../lib/observe/run-summary.ts';

export const tableOf = (name: string, layer: 'silver' | 'gold', more: Partial<TableSummary> = {}) =>
  ({ name, layer, rows: 900, rowsComputed: 10, millis: 250, qualityScore: 100, ...more }) as TableSummary;

/** A run of 8 seconds, which began 52 seconds after its first file landed. */
export const summaryOf = (more: Partial<RunSummary>) =>
  ({
    dataset: 'openf1',
    status: 'succeeded',
    startedAt: '2024-03-02T17:00:52.000Z',
    durationMillis: 8000,
    files: { rows: 120, firstLandedAt: '2024-03-02T17:00:00.000Z' },
    sources: [{ quarantined: 2 }, { quarantined: 3 }],
    tables: [],
    deliveries: [],
    ...more,
  }) as RunSummary;
