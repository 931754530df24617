import { UsageError } from '../../errors.ts';
import type { Lake } from '../../iceberg/table.ts';
import type { QueryResult } from '../duckdb/query.ts';

// What the engine needs of AWS. It is passed in with the lake, so a local run loads no SDK.

/** The database of the tables that last no longer than a run. */
export const STAGING_DATABASE = 'pitwall_staging';

/** A query outlasted the step's deadline. It goes on, and calling the step again picks it up. */
export class StillRunning extends Error {}

export interface Athena {
  /** Glue's name for a declared database. */
  databaseOf(database: string): string;
  /** Runs a statement, or joins it if it has been started before. That is noted in `folder`, in the lake. */
  run(sql: string, folder: string, deadline?: number): Promise<QueryResult>;
  /** Takes a staging table out of the catalog, and leaves its files. Nothing there is no error. */
  drop(table: string): Promise<void>;
}

export interface AthenaLake extends Lake {
  readonly athena: Athena;
}

export const hasAthena = (lake: Lake): lake is AthenaLake => 'athena' in lake;

export function athenaLake(lake: Lake): AthenaLake {
  if (hasAthena(lake)) return lake;
  throw new UsageError(
    `Athena cannot read the folder ${lake.store.uri('')}. Give --lake aws://STAGE, or leave out --engine athena.`,
  );
}
