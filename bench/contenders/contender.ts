import type { Dataset } from '../../lib/define/dataset.ts';
import type { Model } from '../../lib/define/model.ts';
import { literal } from '../../lib/sql.ts';
import type { Input } from '../inputs/input.ts';

export interface Timing {
  readonly seconds: number;
  readonly peakBytes: number;
  /** For Spark: from when its session was ready until its last commit. */
  readonly secondsOnceStarted?: number;
  /** By how much all that the contender stores grew, bronze aside. */
  readonly addedBytes?: number;
  /** For Pitwall: the tables that it left alone. */
  readonly skippedTables?: number;
}

export interface Contender {
  readonly name: 'pitwall' | 'baseline' | 'rival' | 'ducklake' | 'spark' | 'floor';
  /** Whether it leaves the spaces round a text, which Pitwall trims. */
  readonly keepsPadding?: boolean;
  /** The folder into which it writes. */
  outputOf(input: Input): string;
  /** Removes what it built before, and does whatever else is not to be timed. */
  reset(input: Input): Promise<void>;
  /** Builds the tables, as one whole process. */
  run(input: Input): Promise<Timing>;
  /** A SELECT of a table's rows. */
  rowsOf(input: Input, model: Model, dataset: Dataset): Promise<string>;
}

export const parquetRows = (glob: string): string =>
  `FROM read_parquet(${literal(glob)}, hive_partitioning = false)`;
