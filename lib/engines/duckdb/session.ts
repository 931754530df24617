import { mkdtemp, rm } from 'node:fs/promises';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import type * as DuckDb from '@duckdb/node-api';
import { literals } from '../../sql.ts';
import { connectionPool } from './connection-pool.ts';
import { memoryMb, returnInstance, takeInstance } from './instance.ts';

/**
 * An empty in-memory database, and a folder for files that last no longer than it does.
 * Statements that are asked for together run side by side: a small one keeps only one core busy.
 */
export interface Session {
  /** For results that `rows` cannot give. It must not be used while other statements run. */
  readonly connection: DuckDb.DuckDBConnection;
  /** A path in the scratch folder that nothing has used. */
  scratchPath(): string;
  run(sql: string): Promise<void>;
  /** Rows as JSON values, in which a BIGINT is text: cast counts to INTEGER or DOUBLE. One that `isUrgent` is the next to run. */
  rows<T>(sql: string, isUrgent?: boolean): Promise<T[]>;
}

/** DuckDB stores rows, and shares them out among threads, in groups of this many. */
export const ROW_GROUP_ROWS = 122_880;

/** Up to this many rows are looked up with a CASE. A join would copy every column of the rows that it matches. */
export const MAX_CASES = 16;

/** A partitioned write holds each of its files open. */
export const MAX_OPEN_PARTITIONS = 250;

const OPEN = `
  USE work; SET TimeZone = 'UTC'; SET Calendar = 'gregorian';
  SET partitioned_write_max_open_files = ${MAX_OPEN_PARTITIONS + 1}`;

/** Trino's names for the functions that the two engines spell differently. */
const DIALECT = `
  CREATE MACRO regexp_like(text, pattern) AS regexp_matches(text, pattern);
  CREATE MACRO array_join(items, separator) AS array_to_string(items, separator)`;

/** The SET fails where a session has locked the settings, and its instance is then not used again. */
const CLOSE =
  "SET TimeZone = 'UTC'; SET autoload_known_extensions = false; RESET threads; USE memory; DETACH work";

/** `columns` is the width of the widest table that it will work on. */
export async function withSession<T>(work: (session: Session) => Promise<T>, columns = 0): Promise<T> {
  const megabytes = memoryMb(columns);
  const instance = await takeInstance(megabytes);
  const scratch = await mkdtemp(join(tmpdir(), 'pitwall-'));
  const connection = await instance.connect();
  const pool = connectionPool(instance, connection, OPEN);
  let files = 0;
  try {
    await connection.run(`ATTACH ':memory:' AS work; ${OPEN}; ${DIALECT}`);
    return await work({
      connection,
      scratchPath: () => join(scratch, String(files++)),
      run: (sql) => pool.use(async (free) => void (await free.run(sql))),
      rows: <Row>(sql: string, isUrgent?: boolean) =>
        pool.use(async (free) => (await free.runAndReadAll(sql)).getRowObjectsJson() as Row[], isUrgent),
    });
  } finally {
    await pool.close();
    const [{ status }] = await Promise.allSettled([connection.run(CLOSE)]);
    connection.closeSync();
    returnInstance(instance, status === 'fulfilled' && megabytes === memoryMb());
    await rm(scratch, { recursive: true, force: true });
  }
}

/** Rows in no order, in which every number is a number. As one text they reach Node several times faster. */
export async function manyRows<T>(session: Session, select: string): Promise<T[]> {
  const [all] = await session.rows<{ json: string | null }>(
    `SELECT to_json(list(_each)) AS json FROM (${select}) AS _each`,
  );
  return JSON.parse(all?.json ?? '[]');
}

/** Node runs this many statements at once. With more cores, some are always free to spin. */
const FEW_CORES = 4;

/**
 * For a session whose statements run side by side, and are each one thread's work. When DuckDB hands such
 * work to a thread of its own, the caller's does not sleep but spins, and so takes a core from the others.
 */
export async function useOneThread(session: Session): Promise<void> {
  if (availableParallelism() <= FEW_CORES) await session.run('SET threads = 1');
}

/** DuckDB takes every path as a pattern. */
export function escapeGlob(path: string): string {
  return path.replace(/[*?[]/g, '[$&]');
}

export function fileList(paths: readonly string[]): string {
  return `[${literals(paths.map(escapeGlob))}]`;
}
