import { groupBy, sum } from '../../collections.ts';
import { UNPLACED } from '../../state/ledger.ts';
import type { StagedFile } from '../../state/ledger-file.ts';
import type { References } from './references.ts';

/** One file's share of one batch. */
export interface BatchInput {
  readonly file: StagedFile;
  /** The links that lead to it, or the batch itself if rows name it. */
  readonly keys: readonly (string | null)[];
}

/** Each batch's inputs, in the order of the files. */
export function inputsByBatch(
  files: readonly StagedFile[],
  { routes }: References,
): Map<string, BatchInput[]> {
  const inputs = new Map<string, BatchInput[]>();
  function add(batch: string, file: StagedFile, keys: BatchInput['keys']): void {
    const own = inputs.get(batch);
    if (own) own.push({ file, keys });
    else inputs.set(batch, [{ file, keys }]);
  }
  for (const file of files) {
    const linked = routes.get(file.source);
    for (const batch of file.batches) add(batch, file, [batch]);
    // Most small files have one link, and grouping would cost more than all the rest.
    if (file.links.length === 1) add(linked?.get(file.links[0] ?? null) ?? UNPLACED, file, file.links);
    else
      for (const [batch, keys] of groupBy(file.links, (link) => linked?.get(link) ?? UNPLACED))
        add(batch, file, keys);
  }
  return inputs;
}

/** An estimate, which takes a file's rows to be spread evenly over its keys. */
export const rowsIn = (inputs: readonly BatchInput[]): number =>
  sum(inputs, ({ file, keys }) => (file.rows * keys.length) / (file.links.length + file.batches.length));
