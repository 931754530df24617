import { setTimeout as sleep } from 'node:timers/promises';
import type { AthenaClient } from '@aws-sdk/client-athena';
import { DeleteTableCommand, type GlueClient } from '@aws-sdk/client-glue';
import { digest } from '../../digest.ts';
import { PitwallError } from '../../errors.ts';
import { failureOf } from '../../storage/aws-requests.ts';
import { findDocument, writeDocument } from '../../storage/documents.ts';
import type { ObjectStore } from '../../storage/object-store.ts';
import type { QueryResult } from '../duckdb/query.ts';
import { type AthenaQuery, joinQuery, startQuery, TransientFailure } from './query.ts';
import { type Athena, STAGING_DATABASE, StillRunning } from './service.ts';

const MAX_ATTEMPTS = 3;
const QUOTA_WAIT_MILLIS = 2000;

/** Without an id, Athena has been asked, and its answer is not known. */
interface Start {
  readonly id?: string;
}

export interface AthenaProps {
  readonly athena: AthenaClient;
  readonly glue: GlueClient;
  readonly store: ObjectStore;
  readonly workGroup: string;
  readonly databaseOf: (database: string) => string;
}

export function athenaService({ athena, glue, store, workGroup, databaseOf }: AthenaProps): Athena {
  const database = databaseOf(STAGING_DATABASE);

  /** The id of the statement's one execution. Athena may forget a token, so the id is noted under `key`. */
  async function startOnce(query: AthenaQuery, key: string): Promise<string> {
    const note = await findDocument<Start>(store, key);
    if (note?.id) return note.id;
    if (note) {
      throw new PitwallError(
        'A step was cut off while it started an INSERT on Athena, and a second one could double the rows. Run again.',
      );
    }
    if (query.sql.startsWith('INSERT')) await writeDocument<Start>(store, key, {});
    const id = await startQuery(query).catch(async (error: unknown) => {
      const { status = 500 } = failureOf(error);
      const isRefused = error instanceof PitwallError || status < 500;
      if (isRefused) await store.remove(key);
      throw error;
    });
    await writeDocument<Start>(store, key, { id });
    return id;
  }

  async function run(sql: string, folder: string, deadline = Number.POSITIVE_INFINITY): Promise<QueryResult> {
    for (let attempt = 1; ; ) {
      // Staging tables have new names in each run, so the same text is the same piece of work.
      const token = digest(`${attempt} ${sql}`);
      const query = { athena, workGroup, database, sql, deadline, token };
      try {
        return await joinQuery(query, await startOnce(query, `${folder}/started/${token}.json`));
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
