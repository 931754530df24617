import { groupBy, sum } from '../../collections.ts';
import { UNPLACED } from '../../state/ledger.ts';
import type { StagedFile } from '../../state/ledger-file.ts';
import type { References } from './references.ts';

/** One file's share of one batch. */
export interface BatchInput {
  readonly batch: string;
  readonly file: StagedFile;
  /** The links that lead to it, or the batch itself if rows name it. */
  readonly keys: readonly (string | null)[];
}

/** Each batch's inputs, in the order of the files. */
export function inputsByBatch(
  files: readonly StagedFile[],
  { routes }: References,
): Map<string, BatchInput[]> {
  const inputs: BatchInput[] = [];
  for (const file of files) {
    const batchOf = (link: string | null): string => routes.get(file.source)?.get(link) ?? UNPLACED;
    for (const batch of file.batches) inputs.push({ batch, file, keys: [batch] });
    // Most small files have one link, and grouping would cost more than all the rest.
    if (file.links.length === 1)
      inputs.push({ batch: batchOf(file.links[0] ?? null), file, keys: file.links });
    else for (const [batch, keys] of groupBy(file.links, batchOf)) inputs.push({ batch, file, keys });
  }
  return groupBy(inputs, (input) => input.batch);
}

/** An estimate, which takes a file's rows to be spread evenly over its keys. */
export const rowsIn = (inputs: readonly BatchInput[]): number =>
  sum(inputs, ({ file, keys }) => (file.rows * keys.length) / (file.links.length + file.batches.length));
