import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { openSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { AthenaClient } from '@aws-sdk/client-athena';
import { CreateDatabaseCommand, GlueClient } from '@aws-sdk/client-glue';
import { CreateBucketCommand, S3Client } from '@aws-sdk/client-s3';
import { vi } from 'vitest';
import { databasesOf } from '../../../lib/aws/databases.ts';
import { awsLake } from '../../../lib/aws/lake.ts';
import { DEFAULT_STAGE, glueDatabase } from '../../../lib/config/aws-names.ts';
import type { Dataset } from '../../../lib/define/dataset.ts';
import { CLIENT_OPTIONS } from '../../../lib/storage/aws-requests.ts';
import { scratchFolder } from '../../support/files.ts';
import { freePort, PYTHON, tool } from '../../support/interop.ts';

/** Starts ministack on loopback. `settings` are its environment variables, and `proxy` is for reaching it through one. */
export async function startEmulator(settings: Record<string, string> = {}, proxy?: string) {
  const folder = scratchFolder();
  const port = settings.GATEWAY_PORT ?? (await freePort());
  const endpoint = proxy ?? `http://127.0.0.1:${port}`;
  /** For a program that is to talk to this emulator, and to nothing else. */
  const env = {
    AWS_ENDPOINT_URL: endpoint,
    AWS_ENDPOINT_URL_S3: endpoint,
    AWS_ACCESS_KEY_ID: 'test',
    AWS_SECRET_ACCESS_KEY: 'test',
    AWS_REGION: 'us-east-1',
    AWS_DEFAULT_REGION: 'us-east-1',
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_CONFIG_FILE: join(folder, 'no-config'),
    AWS_SHARED_CREDENTIALS_FILE: join(folder, 'no-credentials'),
  };
  const logFile = join(folder, 'ministack.log');
  const output = openSync(logFile, 'w');
  const child = spawn(PYTHON, [fileURLToPath(new URL('emulator.py', import.meta.url))], {
    env: {
      ...env,
      // It runs each Lambda on the first `node` there.
      PATH: [tool('lambda-node'), process.env.PATH].join(delimiter),
      TMPDIR: folder,
      S3_DATA_DIR: join(folder, 's3'),
      BIND_HOST: '127.0.0.1',
      MINISTACK_HOST: '127.0.0.1',
      GATEWAY_PORT: String(port),
      // It would open ports of its own for these, and tidy up after other emulators in Docker.
      SFTP_ENABLED: '0',
      IOT_MTLS_ENABLED: '0',
      DOCKER_HOST: `unix://${join(folder, 'no-docker')}`,
      ...settings,
    },
    stdio: ['ignore', output, output],
    // In a group of its own, so that its Lambda workers end with it.
    detached: true,
  });
  const exited = once(child, 'exit');
  const log = () => readFileSync(logFile, 'utf8');

  async function stop() {
    if (child.exitCode === null) process.kill(-(child.pid as number), 'SIGKILL');
    await exited;
  }

  await vi
    .waitFor(() => fetch(`${endpoint}/_ministack/health`), { timeout: 120_000, interval: 200 })
    .catch(async () => {
      await stop();
      throw new Error(`The emulator did not start:\n${log()}`);
    });
  return { endpoint, env, clientOptions: { ...CLIENT_OPTIONS, endpoint }, log, stop };
}

export type Emulator = Awaited<ReturnType<typeof startEmulator>>;

/** A lake on the emulator's S3 and Glue, with the datasets' databases. Give each lake its own stage. */
export async function emulatedLake(emulator: Emulator, datasets: readonly Dataset[], stage = DEFAULT_STAGE) {
  const clients = {
    s3: new S3Client(emulator.clientOptions),
    glue: new GlueClient(emulator.clientOptions),
    athena: new AthenaClient(emulator.clientOptions),
  };
  const buckets = { bronze: `${stage}-bronze`, silver: `${stage}-silver`, gold: `${stage}-gold` };
  for (const Bucket of Object.values(buckets)) await clients.s3.send(new CreateBucketCommand({ Bucket }));
  for (const { name, layer } of databasesOf(datasets)) {
    const DatabaseInput = {
      Name: glueDatabase(stage, name),
      LocationUri: `s3://${buckets[layer]}/${layer}/${name}`,
    };
    await clients.glue.send(new CreateDatabaseCommand({ DatabaseInput }));
  }
  const address = { stage, buckets, catalogArn: 'arn:aws:glue:us-east-1:000000000000' };
  return { ...clients, address, lake: awsLake(address, scratchFolder(), clients) };
}
