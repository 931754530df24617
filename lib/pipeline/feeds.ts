import { groupBy, sum } from '../collections.ts';
import { UNPLACED } from './ledger.ts';
import type { StagedFile } from './ledger-file.ts';
import type { References } from './references.ts';

/** One file's share of one batch. */
export interface Feed {
  readonly batch: string;
  readonly file: StagedFile;
  /** The links that lead to it, or the batch itself if rows name it. */
  readonly ways: readonly (string | null)[];
}

/** Each batch's feeds, in the order of the files. */
export function feedsByBatch(files: readonly StagedFile[], { routes }: References): Map<string, Feed[]> {
  const feeds: Feed[] = [];
  for (const file of files) {
    const batchOf = routes.get(file.source);
    for (const batch of file.batches) feeds.push({ batch, file, ways: [batch] });
    for (const [batch, ways] of groupBy(file.links, (link) => batchOf?.get(link) ?? UNPLACED))
      feeds.push({ batch, file, ways });
  }
  return groupBy(feeds, (feed) => feed.batch);
}

/** An estimate, which takes a file's rows to be spread evenly over its ways. */
export const rowsIn = (feeds: readonly Feed[]): number =>
  sum(feeds, ({ file, ways }) => (file.rows * ways.length) / (file.links.length + file.batches.length));
