import { setTimeout as sleep } from 'node:timers/promises';
import {
  type AthenaClient,
  type ColumnInfo,
  GetQueryExecutionCommand,
  paginateGetQueryResults,
  StartQueryExecutionCommand,
  StopQueryExecutionCommand,
} from '@aws-sdk/client-athena';
import { PitwallError, UsageError } from '../../errors.ts';
import type { Cell, QueryResult } from '../duckdb/query.ts';
import { cellOf } from './cells.ts';
import { StillRunning } from './service.ts';
import { translated } from './translate.ts';

const MAX_QUERY_BYTES = 262_144;
const FIRST_POLL_MILLIS = 100;
const MAX_POLL_MILLIS = 2000;

export interface AthenaQuery {
  readonly athena: AthenaClient;
  readonly workGroup: string;
  /** For names that have none. Without it Athena takes `default`, on which the caller may have no rights. */
  readonly database: string;
  readonly sql: string;
  /** Whether it was typed for Athena. @default it is translated, so as to give DuckDB's values */
  readonly isNative?: boolean;
  /** Stops the query in Athena too, where it would otherwise go on scanning. */
  readonly signal?: AbortSignal;
  /** For a time that it does not state, Athena answers a repeat of a token with the same query. @default a new one */
  readonly token?: string;
  /** When to stop waiting and leave the query running, in milliseconds since 1970. @default never */
  readonly deadline?: number;
}

/** Athena says that the same query may well succeed. */
export class TransientFailure extends PitwallError {}

/** Runs a statement and fetches all its rows. */
export async function queryAthena(query: AthenaQuery): Promise<QueryResult> {
  return joinQuery(query, await startQuery(query));
}

/** Gives the id of the execution. */
export async function startQuery(query: AthenaQuery): Promise<string> {
  const { athena, workGroup, database, token } = query;
  const sql = query.isNative ? query.sql : translated(query.sql);
  if (Buffer.byteLength(sql) > MAX_QUERY_BYTES) {
    throw new UsageError(`Athena takes at most ${MAX_QUERY_BYTES} bytes of SQL. Shorten the query.`);
  }
  // Not cut short by the signal: only the reply says which query to stop.
  const { QueryExecutionId } = await athena.send(
    new StartQueryExecutionCommand({
      QueryString: sql,
      WorkGroup: workGroup,
      QueryExecutionContext: { Database: database },
      ClientRequestToken: token,
    }),
  );
  return QueryExecutionId as string;
}

/** Waits for an execution and fetches all its rows. */
export async function joinQuery(query: AthenaQuery, QueryExecutionId: string): Promise<QueryResult> {
  const { athena, signal } = query;
  try {
    await succeeded(query, QueryExecutionId);
  } catch (error) {
    if (signal?.aborted) await athena.send(new StopQueryExecutionCommand({ QueryExecutionId }));
    throw error;
  }
  return resultOf(athena, QueryExecutionId, signal);
}

async function succeeded(
  { athena, signal, deadline = Number.POSITIVE_INFINITY }: AthenaQuery,
  QueryExecutionId?: string,
): Promise<void> {
  for (let millis = FIRST_POLL_MILLIS; ; millis = Math.min(1.5 * millis, MAX_POLL_MILLIS)) {
    await sleep(millis, undefined, { signal });
    const reply = await athena.send(new GetQueryExecutionCommand({ QueryExecutionId }), {
      abortSignal: signal,
    });
    const {
      State,
      AthenaError,
      StateChangeReason = 'no reason was given',
    } = reply.QueryExecution?.Status ?? {};
    if (State === 'SUCCEEDED') return;
    if (State === 'FAILED') {
      const Failure = AthenaError?.Retryable ? TransientFailure : PitwallError;
      throw new Failure(`Athena could not run the query: ${StateChangeReason}`);
    }
    if (State === 'CANCELLED') {
      throw new PitwallError(
        `Athena cancelled the query: ${StateChangeReason}\nThe setting aws.scanLimitGb says how much a person's query may read, and a quota of the account how long any may run.`,
      );
    }
    if (Date.now() > deadline) throw new StillRunning();
  }
}

async function resultOf(
  client: AthenaClient,
  QueryExecutionId?: string,
  abortSignal?: AbortSignal,
): Promise<QueryResult> {
  let columns: ColumnInfo[] | undefined;
  const rows: Cell[][] = [];
  for await (const { ResultSet } of paginateGetQueryResults(
    { client },
    { QueryExecutionId },
    { abortSignal },
  )) {
    // Only the first page starts with the header.
    const page = ResultSet?.Rows?.slice(columns ? 0 : 1) ?? [];
    columns ??= ResultSet?.ResultSetMetadata?.ColumnInfo ?? [];
    for (const { Data = [] } of page) {
      rows.push(columns.map(({ Type }, index) => cellOf(Data[index]?.VarCharValue, Type)));
    }
  }
  return { columns: distinct(columns?.map(({ Name = '' }) => Name) ?? []), rows };
}

/** A repeated name gets a number, as in a local query, so that JSON output loses no column. */
function distinct(names: readonly string[]): string[] {
  return names.map((name, index) => {
    const earlier = names.slice(0, index).filter((each) => each === name).length;
    return earlier > 0 ? `${name}:${earlier}` : name;
  });
}
