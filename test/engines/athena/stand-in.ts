import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';

const PAGE_ROWS = 1000;
const MAX_QUERY_BYTES = 262_144;
const MAX_ACTIVE_QUERIES = 20;

/** As Athena gives them: each column with its type, and each value as text. */
export interface Answer {
  readonly columns: readonly (readonly [name: string, type: string])[];
  readonly rows: readonly (readonly (string | null)[])[];
}

interface Execution {
  readonly sql: string;
  readonly workGroup: string;
  readonly database?: string;
  readonly token: string;
  status: { State: string; StateChangeReason?: string; AthenaError?: { Retryable: boolean } };
  answer?: Answer;
}

function refuse(Message: string, __type = 'InvalidRequestException'): never {
  throw { __type, Message };
}

/** To Athena `1.5` is a double. Trino cannot be set to read it so, but reads `1.5e0` so. */
const withDoubleLiterals = (sql: string) =>
  sql.replace(
    /'[^']*'|"[^"]*"|--.*|\/\*[\s\S]*?\*\/|[A-Za-z_]\w*|(\d+\.\d*|\.\d+)(e[+-]?\d+)?/gi,
    (all, digits, exponent) => (digits && !exponent ? `${digits}e0` : all),
  );

/** Athena's API for queries with its limits, on loopback, in front of whatever `execute` is. Its errors may be `retryable`. */
export async function startAthena(execute: (sql: string) => Promise<Answer>) {
  const executions: Execution[] = [];

  const operations = {
    StartQueryExecution(
      { QueryString: sql, WorkGroup: workGroup, ClientRequestToken: token, QueryExecutionContext: context },
      attempt: string,
    ) {
      if (!/^.{32,128}$/.test(token)) refuse('A token has 32 to 128 characters');
      if (Buffer.byteLength(sql) > MAX_QUERY_BYTES) refuse('The query is too long');
      const earlier = executions.findIndex((each) => each.token === token);
      if (earlier >= 0 && executions[earlier].sql !== sql) refuse('Idempotent parameters do not match');
      // Athena does not say how long it remembers a token, so here only long enough for the SDK's own retry.
      const isRetry = !/^attempt=1\b/.test(attempt);
      if (earlier >= 0 && isRetry) return { QueryExecutionId: String(earlier) };
      if (executions.filter(({ status }) => status.State === 'RUNNING').length >= MAX_ACTIVE_QUERIES)
        refuse('Too many active queries', 'TooManyRequestsException');

      const execution: Execution = {
        sql,
        workGroup,
        database: context?.Database,
        token,
        status: { State: 'RUNNING' },
      };
      execute(withDoubleLiterals(sql)).then(
        (answer) => Object.assign(execution, { answer, status: { State: 'SUCCEEDED' } }),
        ({ message, retryable = false }) => {
          execution.status = {
            State: 'FAILED',
            StateChangeReason: message,
            AthenaError: { Retryable: retryable },
          };
        },
      );
      return { QueryExecutionId: String(executions.push(execution) - 1) };
    },
    GetQueryExecution: ({ QueryExecutionId }) => ({
      QueryExecution: { Status: executions[QueryExecutionId].status },
    }),
    StopQueryExecution({ QueryExecutionId }) {
      executions[QueryExecutionId].status = { State: 'CANCELLED' };
      return {};
    },
    GetQueryResults({ QueryExecutionId, NextToken = '0' }) {
      const { columns, rows } = executions[QueryExecutionId].answer as Answer;
      const all = [columns.map(([name]) => name), ...rows];
      const end = Number(NextToken) + PAGE_ROWS;
      const Rows = all
        .slice(Number(NextToken), end)
        .map((row) => ({ Data: row.map((text) => (text === null ? {} : { VarCharValue: text })) }));
      const ColumnInfo = columns.map(([Name, Type]) => ({ Name, Type }));
      return {
        ResultSet: { Rows, ResultSetMetadata: { ColumnInfo } },
        NextToken: end < all.length ? String(end) : undefined,
      };
    },
  };

  const server = createServer(async (request, response) => {
    const operation = String(request.headers['x-amz-target']).replace('AmazonAthena.', '');
    try {
      response.end(
        JSON.stringify(operations[operation](await json(request), request.headers['amz-sdk-request'])),
      );
    } catch (error) {
      response.writeHead(400).end(JSON.stringify(error));
    }
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    endpoint: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    executions,
    stop: () => server.close().closeAllConnections(),
  };
}
