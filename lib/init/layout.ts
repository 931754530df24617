import type { ColumnType, SourceDefinition } from '../define/definition.ts';

/** A column as one file has it. */
export interface FileColumn {
  /** Its heading, or the keys that lead to it. */
  readonly path: readonly string[];
  /** Where the file itself says what it is, as Parquet does. */
  readonly type?: ColumnType;
  /** Whether JSON gives it as a string, so that digits in it are no number. */
  readonly quoted?: boolean;
}

export type Dialect = Pick<SourceDefinition, 'records' | 'header' | 'delimiter'>;

/** The columns of one table of a file, and what a source must say to read it. */
export interface Layout {
  readonly format: 'csv' | 'json' | 'parquet';
  readonly columns: readonly FileColumn[];
  readonly dialect: Dialect;
  /** Of CSV, whether or not the source must say it. */
  readonly delimiter?: string;
  /** What its owner should check. */
  readonly doubt?: string;
}

/** Objects deeper than this, or with more keys, are more likely a map than a record, and stay JSON text. */
export const NESTING = { depth: 4, keys: 60 };
