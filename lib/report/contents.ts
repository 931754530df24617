import type { Chart } from '../define/panel.ts';

// What a report holds: read from the lake by read/, carried in the file as JSON, and drawn by page/.

export interface Contents {
  readonly writtenAt: string;
  readonly datasets: readonly DatasetInUse[];
  readonly subjects: readonly Subject[];
  readonly tables: readonly TableEntry[];
  readonly pipeline: Pipeline;
}

export interface DatasetInUse {
  readonly name: string;
  readonly credit?: string;
  /** How many of its files are the invented sample. */
  readonly invented: 'none' | 'some' | 'all';
  readonly rejectedCount: number;
  /** The first of those files. */
  readonly rejected: readonly { readonly file: string; readonly cause: string }[];
  readonly ignoredCount: number;
  readonly ignored: readonly string[];
  /** A sentence for each late source, that starts with its name. */
  readonly late: readonly string[];
  readonly nodes: readonly LineageNode[];
  readonly edges: readonly { readonly from: string; readonly to: string }[];
}

export interface LineageNode {
  readonly name: string;
  readonly layer: 'bronze' | 'silver' | 'gold';
  readonly rows: number;
}

/** A dataset that is shown as the answers to its analyses, some with a chart. */
export interface Subject {
  readonly dataset: string;
  readonly description: string;
  readonly panels: readonly Panel[];
}

export type Value = string | number | boolean | null;

export interface Panel {
  readonly title: string;
  readonly note: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly Value[])[];
  /** Whether there are more rows than these. */
  readonly cut: boolean;
  readonly chart?: Chart;
}

export interface TableEntry {
  /** `database.table` */
  readonly name: string;
  readonly dataset: string;
  readonly layer: 'silver' | 'gold';
  readonly description: string;
  readonly rows: number;
  readonly bytes?: number;
  readonly changedAt: string;
  readonly key: readonly string[];
  readonly partitionBy: readonly string[];
  readonly columns: readonly ColumnEntry[];
  /** Or why its rows could not be read. */
  readonly profile: TableProfile | string;
  /** Of its declared checks. */
  readonly conditions: readonly NamedSql[];
  /** As it made the rows. */
  readonly sql: string;
  readonly isEdited: boolean;
  /** The unpublished steps that the SQL reads. */
  readonly steps: readonly NamedSql[];
}

interface NamedSql {
  readonly name: string;
  readonly sql: string;
}

export interface ColumnEntry {
  readonly name: string;
  readonly type: string;
  readonly description: string;
  /** The pipeline fills audit timestamps. Nothing fills a column that the model lost, or that another engine added. */
  readonly filledBy: 'model' | 'pipeline' | 'nothing';
  /** Each `table` is a source or a table, named as in the lineage graph. */
  readonly origins: readonly { readonly table: string; readonly column: string }[];
}

export interface TableProfile {
  /** In the order of the table's columns. */
  readonly columns: readonly ColumnProfile[];
  /** Absent if the table was read whole. */
  readonly sample?: {
    readonly rows: number;
    readonly files: number;
    readonly of: number;
    /** Whether some columns' NULLs and ranges are its own too, and not the table's. */
    readonly hasRanges?: boolean;
  };
  readonly firstRows: readonly (readonly (string | null)[])[];
}

/** What is not known is absent. Values are text, so that they keep all their digits. */
export interface ColumnProfile {
  /** A share, from 0 to 1. */
  readonly nulls?: number;
  readonly min?: string;
  readonly max?: string;
  readonly histogram?: Histogram;
  readonly commonest?: readonly { readonly value: string; readonly rows: number }[];
  /** Whether `commonest` counts the rows of the sample, and not those of the table. */
  readonly sampled?: boolean;
  readonly distinct?: number;
}

/** Bins of one width. A date's place is in days since 1970, and a timestamp's in milliseconds. */
export interface Histogram {
  readonly scale: 'integer' | 'number' | 'date' | 'timestamp';
  readonly from: number;
  readonly step: number;
  readonly counts: readonly number[];
}

export interface Run {
  readonly id: string;
  readonly dataset: string;
  readonly startedAt: string;
  readonly millis: number;
  readonly status: string;
  readonly files: number | null;
  readonly tables: number | null;
  readonly error: string | null;
}

export interface CheckOutcome {
  readonly dataset: string;
  /** `database.table`, `dataset/source`, or the dataset. */
  readonly table: string;
  readonly check: string;
  readonly level: string;
  /** Those that failed it. */
  readonly rows: number;
  readonly example: string | null;
}

export interface Pipeline {
  /** The latest first. */
  readonly runs: readonly Run[];
  /** Each check's latest result, those that failed first. */
  readonly checks: readonly CheckOutcome[];
  readonly quarantine: readonly {
    readonly dataset: string;
    readonly source: string;
    readonly reason: string;
    readonly rows: number;
    /** The latest of those rows, each with its file. */
    readonly examples: readonly string[];
  }[];
}
