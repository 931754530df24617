import { randomUUID } from 'node:crypto';
import { tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import type * as DuckDb from '@duckdb/node-api';
import { UsageError } from '../../errors.ts';
import { duckdb } from './api.ts';

const DEFAULT_MEMORY_MB = 1400;

/**
 * Beyond this DuckDB spills to disk. The rest of the memory is left to Node. DuckDB counts about a
 * megabyte for each column of a statement, though a few rows touch little of it, and cannot spill that.
 */
export function memoryMb(columns = 0): number {
  const { PITWALL_MEMORY_MB: asked, AWS_LAMBDA_FUNCTION_MEMORY_SIZE: lambda } = process.env;
  if (asked && !(Number(asked) >= 100)) {
    throw new UsageError(`PITWALL_MEMORY_MB is "${asked}". Give a number of megabytes, from 100 up.`);
  }
  return Math.floor(
    Number(asked) ||
      Number(lambda) * 0.6 ||
      Math.min(Math.max(DEFAULT_MEMORY_MB, columns), totalmem() / 2 ** 21),
  );
}

/** An instance takes 20 ms to start and stop, and a run has many sessions, so they are kept for the next. */
const spares: DuckDb.DuckDBInstance[] = [];
const MAX_SPARES = 3;

process.once('exit', () => {
  for (const spare of spares) spare.closeSync();
});

export async function takeInstance(megabytes: number): Promise<DuckDb.DuckDBInstance> {
  return (
    (megabytes === memoryMb() ? spares.pop() : undefined) ??
    duckdb().DuckDBInstance.create(':memory:', {
      autoinstall_known_extensions: 'false',
      autoload_known_extensions: 'false',
      enable_external_file_cache: 'false',
      memory_limit: `${megabytes}MiB`,
      temp_directory: join(tmpdir(), `pitwall-${randomUUID()}`),
      // The first turns each IN list of constants into a hash join: staging has dozens, at 10 ms each.
      // The second ends in an internal error on a LATERAL subquery with a LIMIT over Parquet files.
      disabled_optimizers: 'in_clause,top_n_window_elimination',
    })
  );
}

export function returnInstance(instance: DuckDb.DuckDBInstance, reusable: boolean): void {
  if (reusable && spares.length < MAX_SPARES) spares.push(instance);
  else instance.closeSync();
}
