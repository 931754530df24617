import type { Source } from '../define/source.ts';
import type { Tally } from '../state/ledger.ts';
import type { StagedFile } from '../state/ledger-file.ts';

/** The staged rows that one task works on. */
export interface SourceTask {
  /** `UNPLACED` alone in the task that follows all others. */
  readonly batches: readonly string[];
  /** Each source's are in order of precedence. */
  readonly files: readonly StagedFile[];
  /** Absent if the last publication read the sources by other rules, or stopped halfway. */
  readonly previous?: {
    /** Those of the task's batches. */
    readonly tallies: readonly Tally[];
    /** By name, the sources whose changes can be told from their files. */
    readonly sources: Readonly<Record<string, FileChanges>>;
  };
}

/** How a source's files differ from those of the last publication. */
export interface FileChanges {
  /** The ids of those that are new. */
  readonly come: readonly number[];
  readonly gone: readonly StagedFile[];
}

/** Whether a row's status depends on the source's own files alone, and changes only with rows of its key. */
export const followsFromItsFiles = (source: Source): boolean =>
  !(source.link || source.lookups?.length || source.snapshot || source.parent);
