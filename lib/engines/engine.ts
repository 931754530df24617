import { messageOf, PitwallError } from '../errors.ts';
import type { ColumnType } from '../iceberg/column-type.ts';
import type { TableDefinition } from '../iceberg/commit.ts';
import type { WrittenFile } from '../iceberg/data-file.ts';
import type { Partition, PartitionFilter } from '../iceberg/partition.ts';
import type { ScannedFile } from '../iceberg/scan.ts';
import type { Columns, Field } from '../iceberg/schema.ts';
import type { Table } from '../iceberg/table.ts';
import type { TableChange } from '../iceberg/table-change.ts';
import { identifier } from '../sql.ts';
import type { Session } from './duckdb/session.ts';
import { selectAs } from './duckdb/table-reader.ts';
import type { Dialect } from './sql-tokens.ts';

export const ENGINES = ['duckdb', 'athena'] as const;

export type EngineName = (typeof ENGINES)[number];

/** A SELECT to run under a name. Its output is cast to `columns`, where it has them. */
export interface Buildable {
  readonly name: string;
  readonly sql: string;
  readonly columns?: Columns;
  /** Whether its text may have a collation, which no table keeps. @default false */
  readonly isCollated?: boolean;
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

/** Gives a SELECT in DuckDB's own SQL, once the local files that it reads are there. */
export type PendingSelect = () => Promise<string>;

/** What runs one task's SQL. Apart from what it loads, that is the SQL which DuckDB and Trino share. */
export interface Engine {
  readonly dialect: Dialect;
  /** How many staged rows it should be given at a time. */
  readonly rowsInPiece: number;
  /** Lets later SQL read the rows of all the pieces by name. Large ones are not held in memory. */
  load(name: string, pieces: readonly PendingSelect[], isLarge: boolean): Promise<void>;
  /** Runs `work` in the task's DuckDB session, and lets later SQL read the named relations that it made there. */
  prepare<T>(names: readonly string[], work: () => Promise<T>): Promise<T>;
  /** Computes a relation, which later SQL may read by name. Returns its number of rows. */
  create(relation: Buildable): Promise<number>;
  /** Names a SELECT, which is then computed wherever it is read. */
  define(name: string, select: string): Promise<void>;
  /** Names some columns of the rows that the target will have after a change. */
  show(name: string, target: Target, change: TableChange, columns: readonly string[]): Promise<void>;
  /** Cast counts to INTEGER or DOUBLE, which every engine gives as numbers. */
  rows<T>(select: string): Promise<T[]>;
  /** An expression for a value as text, spelt as DuckDB spells it unless it is nested or binary. */
  text(value: string, type: ColumnType): string;
  /** An expression for a hash of some columns, where comparing hashes first saves time and memory. */
  readonly hash?: (columns: string) => string;
  /** The target's stored rows, for use after FROM. */
  stored(target: Target): Promise<string>;
  /** Writes the rows that lie in the partitions to data files, which nothing refers to yet. Few are sorted by key. */
  write(
    target: Target,
    partitions: readonly Partition[],
    select: string,
    isLarge: boolean,
  ): Promise<WrittenFile[]>;
  /** Puts a created relation in the task's DuckDB session. */
  fetch(name: string): Promise<void>;
}

/** A task's engine, and its DuckDB session. That has the columns of all that the engine has, if not the rows. */
export interface Workspace {
  readonly engine: Engine;
  readonly session: Session;
}

export function selectOf({ sql, columns, isCollated }: Buildable): string {
  if (!columns) return sql;
  // A cast keeps a collation, under which a corrected letter case would count as no change.
  const texts = Object.keys(columns).filter((name) => isCollated && columns[name]?.type === 'string');
  const plain = texts.map(identifier).map((name) => `decode(encode(${name})) AS ${name}`);
  const select = selectAs(columns, sql);
  return plain.length > 0 ? `SELECT * REPLACE (${plain.join(', ')}) FROM (${select})` : select;
}

/** A name, and the SELECT that it stands for. */
export type View = readonly [name: string, select: string];

/** A SELECT for which some names stand for other rows. None is computed ahead, so a filter on the result reaches into them. */
export function selectOver(views: readonly View[], select: string): string {
  const ctes = views.map(([name, sql]) => `${identifier(name)} AS NOT MATERIALIZED (${sql}\n)`);
  return ctes.length > 0 ? `WITH ${ctes.join(', ')} FROM (${select}\n)` : select;
}

export class ModelFailure extends PitwallError {}

export const modelFailure = ({ name }: Pick<Buildable, 'name'>, error: unknown): PitwallError =>
  new ModelFailure(`The model ${name} failed: ${messageOf(error)}`);

/** Whether the statement itself is at fault, so that trying again is of no use. */
export const isSqlError = (error: unknown): boolean =>
  /^(Athena could not run|[A-Z][\w ]+ Error: )/.test(messageOf(error)) &&
  !messageOf(error).startsWith('IO Error');

/** The condition that two rows have the same values in the columns, NULLs included. */
export const agree = (a: string, b: string, columns: readonly string[]): string =>
  columns
    .map((name) => `${a}.${identifier(name)} IS NOT DISTINCT FROM ${b}.${identifier(name)}`)
    .join(' AND ') || 'true';
