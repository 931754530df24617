import { readingOf } from '../../bronze/recognise.ts';
import type { Dataset } from '../../define/dataset.ts';
import { digest } from '../../digest.ts';
import { stagingSql } from '../rows/typing.ts';

/** Raise this when lib/bronze reads a file differently: every file is then staged again. */
const DECODING = 3;

export function stagingVersion(dataset: Dataset): string {
  const sources = dataset.sources.map((source) => [
    [readingOf(source), source.link],
    stagingSql(source, 'raw', { batchColumn: dataset.batchColumn }),
  ]);
  return digest(JSON.stringify([DECODING, dataset.batchColumn, dataset.unpackVersion, sources]));
}

/** Changes with any part of the declaration that could change a table. */
export function modelVersion({ sources, batchColumn, calendar, intermediates, models }: Dataset): string {
  return digest(JSON.stringify([sources, batchColumn, calendar, intermediates, models]));
}
