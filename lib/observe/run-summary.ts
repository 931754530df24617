import type { CheckResult } from '../state/check-result.ts';
import type { Update } from '../update/planner.ts';
import type { Freshness } from './freshness.ts';

/** All of a source's rows in bronze: read = kept + superseded + deleted + outOfScope + quarantined. */
export interface SourceAccount {
  readonly source: string;
  readonly read: number;
  readonly kept: number;
  readonly superseded: number;
  /** Rows that end their key, and those that the latest snapshot lacks. */
  readonly deleted: number;
  readonly outOfScope: number;
  readonly quarantined: number;
}

export interface TableSummary {
  readonly name: string;
  readonly layer: 'silver' | 'gold';
  /** These two describe what is published once the run is over. */
  readonly rows: number;
  readonly snapshotId: string;
  readonly changed: boolean;
  /** Whether the run left it alone, updated it by rows, or recomputed it whole. Of a batched table, in any of its batches. */
  readonly update: Update;
  /** Columns that the table has and its model does not. Absent if there are none. */
  readonly undeclaredColumns?: readonly string[];
  /** The rows that the run computed, and how long it took to build, check and write them. */
  readonly rowsComputed: number;
  readonly millis: number;
  /** The percentage of its checks that passed. Absent if the run computed nothing of it. */
  readonly qualityScore?: number;
  /** The percentage of the rows that were checked which failed no check. Absent if there were none. */
  readonly rowPassRate?: number;
}

/** What became of a sink that was behind its table. */
export interface Delivery {
  readonly sink: string;
  /** The rows written, or the messages sent. Absent if it failed. */
  readonly rows?: number;
  readonly error?: string;
}

export interface RunSummary {
  readonly runId: string;
  readonly dataset: string;
  readonly status: 'succeeded' | 'failed';
  readonly error?: string;
  /** For a rollback, the run whose state it restored. */
  readonly rolledBackTo?: string;
  readonly startedAt: string;
  readonly durationMillis: number;
  readonly files: {
    readonly parsed: number;
    /** The rows in those, and when the first of them landed. */
    readonly rows: number;
    readonly firstLandedAt?: string;
    readonly removed: number;
    /** The sources that lose rows because their oldest files went. Absent if there are none. */
    readonly expiring?: readonly string[];
    readonly ignored: number;
    readonly rejected: readonly { readonly path: string; readonly cause: string }[];
    /** The first of those about the files that it opened. `failedChecks` counts those of all the files in bronze. */
    readonly warnings?: readonly { readonly path: string; readonly cause: string }[];
    /** Rejected by an earlier run, and unchanged since. */
    readonly stillRejected: number;
    /** Held back by a rollback. */
    readonly held: number;
    /** Columns that Pitwall does not read and that a source's earlier files lacked, as `source.column`. */
    readonly newFields: readonly string[];
  };
  /** The batches that were recomputed. */
  readonly batches: readonly string[];
  /** Of all that is published once the run is over. */
  readonly sources: readonly SourceAccount[];
  /** Of the sources that have a `freshness`. Absent if none has. */
  readonly freshness?: readonly Freshness[];
  readonly tables: readonly TableSummary[];
  readonly deliveries: readonly Delivery[];
  readonly failedChecks: readonly CheckResult[];
  /** Why the run's record or lineage could not be stored or sent. */
  readonly unrecorded: readonly string[];
}
