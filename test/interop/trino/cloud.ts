import { AthenaClient } from '@aws-sdk/client-athena';
import { CreateDatabaseCommand, GetTablesCommand } from '@aws-sdk/client-glue';
import { onTestFinished } from 'vitest';
import { glueDatabases } from '../../../lib/aws/databases.ts';
import { awsLake } from '../../../lib/aws/lake.ts';
import { glueDatabase, workGroupName } from '../../../lib/config/aws-names.ts';
import type { Dataset } from '../../../lib/define/dataset.ts';
import { queryAthena } from '../../../lib/engines/athena/query.ts';
import { STAGING_DATABASE } from '../../../lib/engines/athena/service.ts';
import { forAthena, onlyQuery } from '../../../lib/engines/athena/sql.ts';
import { queryLocally } from '../../../lib/operations/query.ts';
import { type RunOptions, runLocally } from '../../../lib/pipeline/local-runner.ts';
import { stagingFolder } from '../../../lib/pipeline/steps/engine.ts';
import { bronzeFolder } from '../../../lib/state/lake.ts';
import { visibleTables } from '../../../lib/state/published.ts';
import { startAthena } from '../../engines/athena/stand-in.ts';
import { type Files, scratchFolder } from '../../support/files.ts';
import { startCloud } from '../aws/cloud.ts';
import { emulatedLake } from '../aws/emulator.ts';
import { runStatement } from './statement.ts';
import { startTrino } from './trino.ts';

type Hook = (sql: string) => unknown;

/** S3, Glue and Athena on loopback: the emulator, and Trino behind Athena's API. */
export async function startTrinoCloud() {
  /** For faults: a statement waits for each before it runs, and fails if one throws. */
  const hooks = new Set<Hook>();
  const athena = await startAthena(async (sql) => {
    for (const hook of hooks) await hook(sql);
    return runStatement(trino.url, sql);
  });
  const aws = await startCloud({ AWS_ENDPOINT_URL_ATHENA: athena.endpoint });
  const trino = await startTrino(aws.emulator).catch((error) => aws.stop().then(() => Promise.reject(error)));
  return { ...aws, athena, hooks, stop: () => trino.stop().finally(athena.stop).finally(aws.stop) };
}

export type Cloud = Awaited<ReturnType<typeof startTrinoCloud>>;

/** A lake in that cloud, worked on in this process. Give each its own stage. */
export async function cloudLake(cloud: Cloud, datasets: readonly Dataset[], stage: string) {
  const { s3, glue, address } = await emulatedLake(cloud.emulator, datasets, stage);
  const DatabaseName = glueDatabase(stage, STAGING_DATABASE);
  await glue.send(new CreateDatabaseCommand({ DatabaseInput: { Name: DatabaseName } }));
  const athena = new AthenaClient({ ...cloud.emulator.clientOptions, endpoint: cloud.athena.endpoint });
  const lake = awsLake(address, scratchFolder(), { s3, glue, athena });
  const isOwn = (sql: string) => sql.includes(`_${stage}".`);
  const tables = () => visibleTables(lake, datasets);
  const onAthena = (sql: string) =>
    queryAthena({ athena, workGroup: workGroupName(stage), database: 'pitwall_ops', sql });

  async function upload(dataset: Dataset, files: Files) {
    for (const [path, content] of Object.entries(files))
      await lake.store.write(`${bronzeFolder(dataset.name)}/${path}`, Buffer.from(content));
  }

  return {
    lake,
    tables,
    upload,
    onAthena,

    /** The statements that named this lake, in the order in which they were started. */
    statements: () => cloud.athena.executions.map(({ sql }) => sql).filter(isOwn),

    /** Puts a hook before this lake's statements, until the test ends. */
    beforeEachStatement(hook: Hook) {
      const own = (sql: string) => isOwn(sql) && hook(sql);
      cloud.hooks.add(own);
      onTestFinished(() => void cloud.hooks.delete(own));
    },

    /** Uploads the files and runs once, whatever the outcome. */
    async run(dataset: Dataset, options: RunOptions, files: Files = {}) {
      await upload(dataset, files);
      return (await runLocally(lake, dataset, options))[0];
    },

    /** A query as `pitwall query` puts it to a deployed lake. */
    async askAthena(sql: string) {
      const snapshots = (await tables()).map(
        ({ table, snapshot }) => [table.name, snapshot['snapshot-id']] as const,
      );
      return onAthena(forAthena(onlyQuery(sql), glueDatabases(stage, datasets), new Map(snapshots)));
    },

    askDuckDb: async (sql: string) => queryLocally(lake, await tables(), sql),

    /** The staging tables in Glue, and the staging files in S3. */
    async staging() {
      const { TableList = [] } = await glue.send(new GetTablesCommand({ DatabaseName }));
      const files = await Promise.all(datasets.map(({ name }) => lake.store.list(stagingFolder(name))));
      return [...TableList.map(({ Name }) => String(Name)), ...files.flat().map(({ key }) => key)];
    },
  };
}

export type CloudLake = Awaited<ReturnType<typeof cloudLake>>;
