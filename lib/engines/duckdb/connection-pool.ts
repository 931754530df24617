import { availableParallelism } from 'node:os';
import type * as DuckDb from '@duckdb/node-api';
import { atMost } from '../../storage/at-most.ts';

/** Each takes one of the four threads that Node has for such work. */
const CONNECTIONS = Math.min(availableParallelism(), 3);

export interface Pool {
  use<T>(work: (connection: DuckDb.DuckDBConnection) => Promise<T>, isUrgent?: boolean): Promise<T>;
  /** Waits for the statements that have begun, refuses all others, and closes the connections that it opened. */
  close(): Promise<void>;
}

/** Opens more connections as they are needed, and readies each with the SQL `setUp`. */
export function connectionPool(
  instance: DuckDb.DuckDBInstance,
  first: DuckDb.DuckDBConnection,
  setUp: string,
): Pool {
  const idle = [first];
  const inTurn = atMost(CONNECTIONS);
  const asked = new Set<Promise<unknown>>();
  let closed = false;

  async function lend<T>(work: (connection: DuckDb.DuckDBConnection) => Promise<T>): Promise<T> {
    if (closed) throw new Error('The session is closed.');
    const kept = idle.pop();
    const connection = kept ?? (await instance.connect());
    try {
      if (!kept) await connection.run(setUp);
      return await work(connection);
    } finally {
      idle.push(connection);
    }
  }

  return {
    use(work, isUrgent) {
      const result = inTurn(() => lend(work), isUrgent);
      const forget = (): boolean => asked.delete(settled);
      const settled: Promise<boolean> = result.then(forget, forget);
      asked.add(settled);
      return result;
    },
    async close() {
      closed = true;
      await Promise.all(asked);
      for (const connection of idle) if (connection !== first) connection.closeSync();
    },
  };
}
