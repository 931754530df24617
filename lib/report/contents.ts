import type { History } from '../datasets/ergast/report/contents.ts';
import type { Race, Season } from '../datasets/openf1/report/contents.ts';
import type { Bars } from '../define/panel.ts';

// What a report holds: read from the lake by read/, carried in the file as JSON, and drawn by page/.

export interface Contents {
  readonly writtenAt: string;
  readonly datasets: readonly DatasetInUse[];
  readonly seasons: readonly Season[];
  readonly races: readonly Race[];
  /** Those before the earliest of `races`. */
  readonly racesLeftOut: number;
  readonly history: History;
  readonly subjects: readonly Subject[];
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
  readonly nodes: readonly LineageNode[];
  readonly edges: readonly { readonly from: string; readonly to: string }[];
}

export interface LineageNode {
  readonly name: string;
  readonly layer: 'bronze' | 'silver' | 'gold';
  readonly rows: number;
}

/** A dataset that is shown as tables, some with a bar chart. */
export interface Subject {
  readonly dataset: string;
  readonly description: string;
  readonly panels: readonly Panel[];
  /** The first rows of each of its tables. */
  readonly tables: readonly Panel[];
}

export type Value = string | number | boolean | null;

export interface Panel {
  readonly title: string;
  readonly note: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly Value[])[];
  /** Whether there are more rows than these. */
  readonly cut: boolean;
  readonly chart?: Bars;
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

export interface Pipeline {
  /** The latest first. */
  readonly runs: readonly Run[];
  readonly scores: readonly {
    readonly dataset: string;
    readonly table: string;
    readonly passed: number;
    readonly checks: number;
  }[];
  readonly failures: readonly {
    readonly dataset: string;
    readonly table: string;
    readonly check: string;
    readonly level: string;
    readonly rows: number;
    readonly example: string | null;
  }[];
  readonly quarantine: readonly {
    readonly dataset: string;
    readonly source: string;
    readonly reason: string;
    readonly rows: number;
    readonly example: string;
  }[];
}
