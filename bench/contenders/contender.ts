import type { Model } from '../../lib/define/model.ts';
import type { Input } from '../inputs/input.ts';

export interface Timing {
  readonly seconds: number;
  readonly peakBytes: number;
  /** For Spark: from when its session was ready until its last commit. */
  readonly secondsOnceStarted?: number;
  /** For a run on a loaded lake: the size of the data files that it added to silver. */
  readonly silverBytes?: number;
}

export interface Contender {
  readonly name: 'pitwall' | 'rival' | 'spark' | 'floor';
  /** Whether it leaves the spaces round a text, which Pitwall trims. */
  readonly keepsPadding?: boolean;
  /** Removes what it built before, and does whatever else is not to be timed. */
  reset(input: Input): Promise<void>;
  /** Builds the tables, as one whole process. */
  run(input: Input): Promise<Timing>;
  /** The Parquet files, or globs of them, that hold a table's rows. */
  filesOf(input: Input, model: Model): Promise<string[]>;
}
