import { randomUUID } from 'node:crypto';
import type { Dataset } from '../define/dataset.ts';
import type { EngineName } from '../engines/engine.ts';
import type { Lake } from '../iceberg/table.ts';
import type { Thresholds } from './thresholds.ts';

/** How far a run may go before a critical check stops it. */
export interface Limits {
  readonly maxShrinkPercent: number;
  readonly maxInvalidPercent: number;
}

export const DEFAULT_LIMITS: Limits = { maxShrinkPercent: 20, maxInvalidPercent: 20 };

export type Strategy = 'whole' | 'changes' | 'groups';

/** What a person may ask of a run. */
export interface RunSettings {
  /** @default false */
  readonly fullRefresh: boolean;
  /** Whether to take in the files that a rollback held back. @default false */
  readonly readmit: boolean;
  /** The tables, as `database.table`, that are to get their declared columns, types and partitioning. @default none */
  readonly rebuild: readonly string[];
  /** @default 20% for both */
  readonly limits: Limits;
  /** What runs the models. @default DuckDB */
  readonly engine?: EngineName;
  /** For tests. @default `THRESHOLDS` */
  readonly thresholds?: Partial<Thresholds>;
  /** For tests: the way to update tables wherever it gives the right rows. @default the planner chooses */
  readonly strategy?: Strategy;
}

/** The small JSON value that every step of a run is given. */
export interface Run extends RunSettings {
  readonly id: string;
  /** Milliseconds since 1970. */
  readonly startedAt: number;
}

export function newRun({
  fullRefresh = false,
  readmit = false,
  rebuild = [],
  limits = DEFAULT_LIMITS,
  engine,
  thresholds,
  strategy,
}: Partial<RunSettings> = {}): Run {
  return {
    id: randomUUID(),
    startedAt: Date.now(),
    fullRefresh,
    readmit,
    rebuild,
    limits,
    engine,
    thresholds,
    strategy,
  };
}

export interface RunContext {
  /** Told of each file that is read, or table that is built. */
  readonly onDone?: () => void;
  readonly lake: Lake;
  readonly dataset: Dataset;
  readonly run: Run;
  /**
   * When a step stops waiting for Athena and throws `StillRunning`, in milliseconds since 1970.
   * @default it waits to the end
   */
  readonly deadline?: number;
  /** Whether to leave out the sinks, the lineage and the run's record, as a dry run does. @default false */
  readonly unobserved?: boolean;
}
