import type { TableDefinition } from '../iceberg/commit.ts';
import type { Column, Columns, PrimitiveType } from '../iceberg/schema.ts';
import { transformOf } from '../iceberg/transform.ts';
import type { AuditColumns, CheckDefinition, Layer, WriteMode } from './definition.ts';

export const MEGABYTE = 2 ** 20;

/** A named SELECT. It reads sources and other relations by name. */
export interface Relation {
  readonly name: string;
  readonly sql: string;
}

export interface Database {
  readonly name: string;
  readonly layer: Layer;
  readonly auditColumns?: AuditColumns;
}

export type Check = CheckDefinition & Required<Pick<CheckDefinition, 'level'>>;

/** A table of the lake. */
export interface TableDeclaration {
  readonly database: Database;
  readonly name: string;
  /** What one row is, in a sentence. */
  readonly grain: string;
  /** Checked to be unique and never NULL. */
  readonly key: readonly string[];
  readonly partitionBy: readonly string[];
  readonly columns: Columns;
  /** @default those of its database */
  readonly auditColumns?: AuditColumns;
  /** @default 128 MB */
  readonly targetFileBytes?: number;
  /** @default 'merge-on-read' */
  readonly writeMode?: WriteMode;
}

/**
 * A table and the SELECT that fills it, in the SQL that DuckDB and Trino share. Output columns are
 * cast to their declared types.
 *
 * A model partitioned by the dataset's batch column sees some batches at a time, and must not let
 * one affect another. Any other model spans the batches and follows once they are done. What it
 * reads of them must have the batch column, and is kept whole in one file, so it should be small.
 */
export interface Model extends Relation, TableDeclaration {
  readonly checks?: readonly Check[];
  /** Whether a sharp fall in its row count is ordinary, and no reason to stop a run. @default false */
  readonly mayShrink?: boolean;
  /** An interval. @default it is recomputed only when its inputs change */
  readonly refreshEvery?: string;
}

const columnOf =
  (type: PrimitiveType) =>
  (doc: string): Column => ({ type, doc });

export const boolean = columnOf('boolean');
export const date = columnOf('date');
export const double = columnOf('double');
export const int = columnOf('int');
export const long = columnOf('long');
export const string = columnOf('string');
export const timestamp = columnOf('timestamp');

export const critical = (name: string, failsWhen: string): Check => ({ name, level: 'critical', failsWhen });
export const warning = (name: string, failsWhen: string): Check => ({ name, level: 'warning', failsWhen });

export const qualifiedName = (table: TableDeclaration): string => `${table.database.name}.${table.name}`;

/** The columns that decide a row's partition. */
export const partitionedColumns = ({ partitionBy }: TableDeclaration): string[] => [
  ...new Set(partitionBy.map((entry) => transformOf(entry).column)),
];

export const auditColumnsOf = (table: TableDeclaration): AuditColumns =>
  table.auditColumns ?? table.database.auditColumns ?? {};

export function tableDefinition(table: TableDeclaration): TableDefinition {
  const { database } = table;
  const { created, updated } = auditColumnsOf(table);
  const audit = {
    ...(created && { [created]: timestamp('When the row first appeared.') }),
    ...(updated && { [updated]: timestamp('When the row last changed.') }),
  };
  return {
    name: qualifiedName(table),
    folder: `${database.layer}/${database.name}/${table.name}`,
    columns: { ...table.columns, ...audit },
    partitionBy: table.partitionBy,
    properties: {
      comment: table.grain,
      'write.parquet.compression-codec': 'snappy',
      'write.target-file-size-bytes': String(table.targetFileBytes ?? 128 * MEGABYTE),
    },
  };
}
