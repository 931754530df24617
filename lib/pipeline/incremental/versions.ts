import { readingOf } from '../../bronze/file-kind.ts';
import type { Dataset } from '../../define/dataset.ts';
import { digest } from '../../digest.ts';
import { partSql } from '../rows/staged-part.ts';

/** Raise this when lib/bronze reads a file differently: every file is then staged again. */
const DECODING = 4;

/** Raise this when the same SQL gives other rows, or rollups are stored differently: every table is then computed again. */
const COMPUTING = 1;

export function stagingVersion(dataset: Dataset): string {
  const { batchColumn, unpackVersion, ignored, readsProse, otherLayouts } = dataset;
  const sources = dataset.sources.map((source) => [
    [readingOf(source), source.link],
    partSql(source, 'raw', { batchColumn }),
  ]);
  return `${DECODING}-${digest(JSON.stringify([batchColumn, unpackVersion, ignored, readsProse, otherLayouts, sources]))}`;
}

/** Up to format 2 the version was a bare digest, and parts had no columns for what derived ones replaced. */
export const lacksOriginals = (version: string): boolean => !version.includes('-');

/** Changes with any part of the declaration that could change a table. */
export function modelVersion(dataset: Dataset, staging: string): string {
  const { sources, calendar, intermediates, models } = dataset;
  return digest(JSON.stringify([COMPUTING, staging, sources, calendar, intermediates, models]));
}
