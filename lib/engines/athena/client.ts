import { setTimeout as sleep } from 'node:timers/promises';
import type { AthenaClient } from '@aws-sdk/client-athena';
import { DeleteTableCommand, type GlueClient } from '@aws-sdk/client-glue';
import { digest } from '../../digest.ts';
import { failureOf } from '../../storage/aws-requests.ts';
import type { QueryResult } from '../duckdb/query.ts';
import { queryAthena, TransientFailure } from './query.ts';
import { type Athena, STAGING_DATABASE, StillRunning } from './service.ts';

const MAX_ATTEMPTS = 3;
const QUOTA_WAIT_MILLIS = 2000;

export interface AthenaProps {
  readonly athena: AthenaClient;
  readonly glue: GlueClient;
  readonly workGroup: string;
  readonly databaseOf: (database: string) => string;
}

export function athenaService({ athena, glue, workGroup, databaseOf }: AthenaProps): Athena {
  const database = databaseOf(STAGING_DATABASE);

  async function run(sql: string, deadline = Number.POSITIVE_INFINITY): Promise<QueryResult> {
    for (let attempt = 1; ; ) {
      try {
        // Staging tables have new names in each run, so the same text is the same piece of work.
        return await queryAthena({
          athena,
          workGroup,
          database,
          sql,
          deadline,
          token: digest(`${attempt} ${sql}`),
        });
      } catch (error) {
        if (error instanceof TransientFailure && attempt++ < MAX_ATTEMPTS) continue;
        if (failureOf(error).name !== 'TooManyRequestsException') throw error;
        if (Date.now() > deadline) throw new StillRunning();
        await sleep(QUOTA_WAIT_MILLIS);
      }
    }
  }

  async function drop(Name: string): Promise<void> {
    try {
      await glue.send(new DeleteTableCommand({ DatabaseName: database, Name }));
    } catch (error) {
      if (failureOf(error).name !== 'EntityNotFoundException') throw error;
    }
  }

  return { databaseOf, run, drop };
}
