import type { Source } from '../define/source.ts';
import type { Ledger, Tally } from '../state/ledger.ts';
import type { StagedFile } from '../state/ledger-file.ts';
import { stepOutput } from '../state/step-output.ts';

/** What one call of the transform step recomputes. */
export interface TransformTask {
  /** `UNPLACED` alone in the task that follows all others. */
  readonly batches: readonly string[];
  /** The files that it reads, each source's in order of precedence. */
  readonly files: readonly StagedFile[];
  /** The batched relations to keep whole in a file, for the unbatched tables. */
  readonly rollups: readonly string[];
  /** Whether its one batch is computed alone, since the SQL was not shown to keep batches apart. */
  readonly alone?: boolean;
  readonly hasAllBatches?: boolean;
  /** In the last task: the batches that are no more. */
  readonly retired?: Retired;
  /** What the published rows of its batches were made from. Absent if that was done in another way. */
  readonly before?: Before;
}

export type Retired = { readonly only: readonly string[] } | { readonly allBut: readonly string[] };

export interface Before {
  /** By name, the sources whose changes can be told from their files alone. */
  readonly sources: Readonly<Record<string, SourceBefore>>;
  /** As in the ledger. A batch that is new has an empty record. */
  readonly dataFiles: NonNullable<Ledger['dataFiles']>;
}

export interface SourceBefore {
  /** In order of precedence. */
  readonly files: readonly StagedFile[];
  /** The ids of the files whose rows superseded others. Absent if there were too many to note. */
  readonly winners?: readonly number[];
  /** Those of the task's batches. */
  readonly tallies: readonly Tally[];
}

export const transformTask = stepOutput<TransformTask>('transform-task');

/** Files that between them have every key that is now given twice: it was so before, or a new file has it. */
export function suspectsIn(
  { before }: TransformTask,
  source: Source,
  files: readonly StagedFile[],
): StagedFile[] | undefined {
  const then = before?.sources[source.name];
  if (!then?.winners) return undefined;
  const [earlier, winners] = [new Set(then.files.map(({ id }) => id)), new Set(then.winners)];
  const stillThere = files.filter(({ id }) => winners.has(id));
  return stillThere.length === winners.size
    ? files.filter(({ id }) => winners.has(id) || !earlier.has(id))
    : undefined;
}
