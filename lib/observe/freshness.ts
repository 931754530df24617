import type { Dataset } from '../define/dataset.ts';
import { intervalMillis } from '../define/interval.ts';
import type { LedgerFile } from '../state/ledger-file.ts';

/** How a source with a `freshness` stands. */
export interface Freshness {
  readonly source: string;
  readonly freshness: string;
  /** When its latest file landed. Absent if it has none. */
  readonly landedAt?: string;
  readonly isLate: boolean;
}

export function freshnessOf({ sources }: Dataset, files: readonly LedgerFile[], now: number): Freshness[] {
  return sources.flatMap(({ name, freshness }) => {
    if (freshness === undefined) return [];
    const latest = files.reduce(
      (time, { landedAt, staged }) =>
        landedAt > time && staged.some(({ source }) => source === name) ? landedAt : time,
      0,
    );
    const isLate = now - latest > Number(intervalMillis(freshness));
    return {
      source: name,
      freshness,
      landedAt: latest > 0 ? new Date(latest).toISOString() : undefined,
      isLate,
    };
  });
}

/** For a person, after the source's name. */
export const lateness = ({ freshness, landedAt }: Freshness): string =>
  landedAt
    ? `is late: its latest file landed at ${landedAt.replace(/\.\d+/, '')}, over ${freshness} ago.`
    : 'is late: it has no file.';
