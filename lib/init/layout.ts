import type { ColumnType, SourceColumnDefinition, SourceDefinition } from '../define/definition.ts';
import type { Shape } from './json-shape.ts';
import type { Producer } from './producers/producer.ts';

/** A column as one file has it. */
export interface FileColumn {
  /** Its heading, or the keys that lead to it. */
  readonly path: readonly string[];
  /** Where the file itself says what it is, as Parquet does. */
  readonly type?: ColumnType;
  readonly format?: string;
  /** Whether JSON gives it as a string, so that digits in it are no number. */
  readonly quoted?: boolean;
  /** For a list or a map of JSON. */
  readonly shape?: Shape;
  /** Where it is found, if that is not by its path, which then only names it. */
  readonly from?: SourceColumnDefinition['from'];
}

export type Dialect = Pick<
  SourceDefinition,
  'records' | 'header' | 'delimiter' | 'comment' | 'extraCells' | 'encoding'
>;

/** The columns of one table of a file, and what a source must say to read it. */
export interface Layout {
  readonly format: 'csv' | 'json' | 'parquet' | 'avro';
  readonly columns: readonly FileColumn[];
  readonly dialect: Dialect;
  /** Of CSV, whether or not the source must say it. */
  readonly delimiter?: string;
  /** What its owner should check. */
  readonly doubt?: string;
  /** The lists of objects within its rows, such as the lines of an order. */
  readonly children?: readonly Layout[];
  readonly producer?: Producer;
}

/** Objects deeper than this stay whole. One with more keys is more likely a map than a record. */
export const NESTING = { depth: 4, keys: 60 };
