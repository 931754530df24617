import { readFileSync, utimesSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { AthenaClient } from '@aws-sdk/client-athena';
import { GlueClient } from '@aws-sdk/client-glue';
import { PutObjectCommand, paginateListObjectsV2, S3Client } from '@aws-sdk/client-s3';
import { GetExecutionHistoryCommand, paginateListExecutions, SFNClient } from '@aws-sdk/client-sfn';
import { GetQueueAttributesCommand, ListQueuesCommand, SQSClient } from '@aws-sdk/client-sqs';
import { vi } from 'vitest';
import { existingBronzeOf } from '../../../lib/aws/existing-bronze.ts';
import { awsLake } from '../../../lib/aws/lake.ts';
import { readProject } from '../../../lib/config/project.ts';
import { queryLocally } from '../../../lib/operations/query.ts';
import { visibleTables } from '../../../lib/state/published.ts';
import { atMost } from '../../../lib/storage/at-most.ts';
import { start } from '../../support/command.ts';
import { type Files, scratchFolder, writeFiles } from '../../support/files.ts';
import type { Cloud } from './cloud.ts';

export const PATIENCE = { timeout: 480_000, interval: 500 };

/** Runs the real `cdk bootstrap` and `cdk deploy` on the built app, in a folder with these files. */
export async function deploy({ emulator }: Cloud, files: Files) {
  const folder = scratchFolder({
    ...files,
    'cdk.json': JSON.stringify({ app: `node "${resolve('dist/app.js')}"` }),
  });
  const env = { ...emulator.env, CDK_HOME: scratchFolder(), CDK_DISABLE_VERSION_CHECK: 'true' };

  async function cdk(...args: string[]) {
    const command = [resolve('node_modules/aws-cdk/bin/cdk'), ...args, '--no-notices'];
    const { status, stderr } = await start(process.execPath, command, { cwd: folder, env }).done;
    if (status !== 0) throw new Error(`cdk ${args[0]} failed:\n${stderr}`);
  }
  await cdk('bootstrap');
  await cdk('deploy', '--all', '--require-approval', 'never', '--outputs-file', 'outputs.json');

  const stacks = JSON.parse(readFileSync(join(folder, 'outputs.json'), 'utf8'));
  const outputs: Record<string, string> = Object.assign({}, ...Object.values(stacks));
  const { clientOptions } = emulator;
  const s3 = new S3Client(clientOptions);
  const sfn = new SFNClient(clientOptions);
  const sqs = new SQSClient(clientOptions);
  const { QueueUrls = [] } = await sqs.send(new ListQueuesCommand({}));
  const project = await readProject(folder);
  const lake = awsLake(
    { ...JSON.parse(outputs.LakeAddress), existingBronze: existingBronzeOf(project.config) },
    scratchFolder(),
    {
      s3,
      glue: new GlueClient(clientOptions),
      athena: new AthenaClient(clientOptions),
    },
  );
  const [, Bucket, prefix] = /^s3:\/\/([^/]+)\/(.*)$/.exec(outputs.UploadTo) as string[];
  /** A local lake with a copy of all that is uploaded. */
  const mirror = scratchFolder();

  async function executions() {
    const all = [];
    for await (const page of paginateListExecutions(
      { client: sfn },
      { stateMachineArn: outputs.StateMachine },
    )) {
      all.push(...(page.executions ?? []));
    }
    return all;
  }

  async function isQuiet() {
    for (const QueueUrl of QueueUrls) {
      const { Attributes } = await sqs.send(
        new GetQueueAttributesCommand({ QueueUrl, AttributeNames: ['All'] }),
      );
      if (
        Number(Attributes.ApproximateNumberOfMessages) +
          Number(Attributes.ApproximateNumberOfMessagesNotVisible) >
        0
      )
        return false;
    }
    return (await executions()).every(({ status }) => status !== 'RUNNING');
  }

  return {
    folder,
    outputs,
    project,
    lake,
    s3,
    sfn,
    sqs,
    executions,
    queueUrl: QueueUrls.find((url) => !url.includes('DeadLetters')),

    async eventsOf({ executionArn }: { executionArn?: string }) {
      const { events = [] } = await sfn.send(
        new GetExecutionHistoryCommand({ executionArn, maxResults: 1000 }),
      );
      return events;
    },

    /** Puts files where the stack's outputs say, with the S3 SDK. */
    async upload(dataset: string, files: Files) {
      const inTurn = atMost(16);
      const put = async ([path, Body]: [string, Files[string]]) => {
        const Key = prefix.replace('DATASET', dataset) + path;
        await inTurn(() => s3.send(new PutObjectCommand({ Bucket, Key, Body })));
        writeFiles(mirror, { [Key]: Body });
      };
      await Promise.all(Object.entries(files).map(put));
    },

    /** Does something, waits until all that it set off is over, and gives the executions that there were. */
    async after(action: () => Promise<unknown>) {
      const before = new Set((await executions()).map(({ name }) => name));
      const since = async () => (await executions()).filter(({ name }) => !before.has(name));
      await action();
      await vi.waitUntil(async () => (await since()).length > 0 && (await isQuiet()), PATIENCE);
      return since();
    },

    /** The mirror, with each file dated as S3 dates it, since the latest row wins. */
    async mirrorOf(dataset: string) {
      for await (const page of paginateListObjectsV2(
        { client: s3 },
        { Bucket, Prefix: prefix.replace('DATASET', dataset) },
      )) {
        for (const { Key, LastModified } of page.Contents ?? [])
          utimesSync(join(mirror, Key), LastModified, LastModified);
      }
      return mirror;
    },

    /** Reads the published tables from S3 and Glue, with DuckDB. */
    async rows(sql: string) {
      return (await queryLocally(lake, await visibleTables(lake, project.datasets), sql)).rows;
    },
  };
}

export type Deployment = Awaited<ReturnType<typeof deploy>>;

/** What the suites of deploy.test.ts share. It is filled before their first test. */
export interface Deployed {
  cloud: Cloud;
  stacks: Deployment;
}
