import { messageOf, PitwallError } from '../errors.ts';
import type { TableDefinition } from '../iceberg/commit.ts';
import type { WrittenFile } from '../iceberg/data-file.ts';
import type { Partition, PartitionFilter } from '../iceberg/partition.ts';
import type { ScannedFile } from '../iceberg/scan.ts';
import type { Columns, Field, PrimitiveType } from '../iceberg/schema.ts';
import type { Table } from '../iceberg/table.ts';
import { identifier } from '../sql.ts';
import { selectAs } from './duckdb/table-reader.ts';

export const ENGINES = ['duckdb', 'athena'] as const;

export type EngineName = (typeof ENGINES)[number];

/** As much of a model or an intermediate as an engine needs. Only a model has columns and checks. */
export interface Buildable {
  readonly name: string;
  readonly sql: string;
  readonly columns?: Columns;
  readonly checks?: readonly { readonly failsWhen: string }[];
}

/** The part of a lake's table that one task recomputes. */
export interface Target {
  readonly definition: TableDefinition;
  readonly key: readonly string[];
  /** Undefined before its first commit. */
  readonly base: Table | undefined;
  /** Its columns once it holds the declared ones. */
  readonly fields: readonly Field[];
  readonly filter: PartitionFilter;
  /** Its data files within the filter. */
  readonly files: readonly ScannedFile[];
}

/** What runs one task's models. All SQL given to it is that which DuckDB and Trino share. */
export interface Engine {
  /** Lets the relations loaded with it, and later SQL, read this one by name. Returns its number of rows. */
  create(relation: Buildable): Promise<number>;
  /** Cast counts to INTEGER or DOUBLE, which every engine gives as numbers. */
  rows<T>(select: string): Promise<T[]>;
  /** An expression for a value as text, spelt as DuckDB spells it. */
  text(value: string, type: PrimitiveType): string;
  /** The target's stored rows, for use after FROM. */
  stored(target: Target): Promise<string>;
  /** Writes the rows that lie in the partitions to data files, which nothing refers to yet. */
  write(target: Target, partitions: readonly Partition[], select: string): Promise<WrittenFile[]>;
  /** Puts a created relation in the task's DuckDB session. */
  fetch(relation: Buildable): Promise<void>;
}

/** An engine that has a task's inputs, and what was found while they were made. */
export interface Loaded<Findings> {
  readonly engine: Engine;
  readonly findings: Findings;
}

export const selectOf = (relation: Buildable): string =>
  relation.columns ? selectAs(relation.columns, relation.sql) : relation.sql;

export const modelFailure = (relation: Buildable, error: unknown): PitwallError =>
  new PitwallError(`The model ${relation.name} failed: ${messageOf(error)}`);

/** The condition that two rows have the same values in the columns, NULLs included. */
export const agree = (a: string, b: string, columns: readonly string[]): string =>
  columns
    .map((name) => `${a}.${identifier(name)} IS NOT DISTINCT FROM ${b}.${identifier(name)}`)
    .join(' AND ') || 'true';
