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
    const batchOf = routes.get(file.source);
    for (const batch of file.batches) inputs.push({ batch, file, keys: [batch] });
    for (const [batch, keys] of groupBy(file.links, (link) => batchOf?.get(link) ?? UNPLACED))
      inputs.push({ batch, file, keys });
  }
  return groupBy(inputs, (input) => input.batch);
}

/** An estimate, which takes a file's rows to be spread evenly over its keys. */
export const rowsIn = (inputs: readonly BatchInput[]): number =>
  sum(inputs, ({ file, keys }) => (file.rows * keys.length) / (file.links.length + file.batches.length));
