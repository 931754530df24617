import { once } from 'node:events';
import { createServer } from 'node:http';
import { type AddressInfo, createServer as createSocketServer } from 'node:net';
import { GetObjectCommand } from '@aws-sdk/client-s3';
import { CreateSecretCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { DescribeExecutionCommand, StartExecutionCommand } from '@aws-sdk/client-sfn';
import { SendMessageCommand } from '@aws-sdk/client-sqs';
import { expect, test, vi } from 'vitest';
import { tableDefinition } from '../../../lib/define/model.ts';
import { currentSnapshot } from '../../../lib/iceberg/metadata.ts';
import { runs } from '../../../lib/state/ops-tables.ts';
import type { Cloud } from './cloud.ts';
import { type Deployed, PATIENCE } from './deployment.ts';

const YEAR = new Date().getUTCFullYear();

/** A season whose only race is still to come, in Jolpica's shape. */
const CALENDAR = JSON.stringify({
  MRData: {
    limit: '100',
    offset: '0',
    total: '1',
    RaceTable: {
      season: String(YEAR),
      Races: [
        {
          season: String(YEAR),
          round: '1',
          raceName: 'Invented Grand Prix',
          date: `${YEAR + 1}-06-01`,
          Circuit: { circuitId: 'invented', circuitName: 'Invented Ring' },
        },
      ],
    },
  },
});

/** What a deployment talks to besides AWS: a lineage server, an API, and a broker that hangs up. */
export async function startOutside({ emulator }: Cloud) {
  const heard = { lineageKeys: new Set<string | undefined>(), broker: '' };
  const web = createServer((request, response) => {
    if (request.method === 'POST') heard.lineageKeys.add(request.headers.authorization);
    request.resume().on('end', () => response.end(CALENDAR));
  });
  const broker = createSocketServer((socket) =>
    socket.once('data', (bytes) => {
      heard.broker += bytes;
      socket.destroy();
    }),
  );
  const [webHost, brokerHost] = await Promise.all(
    [web, broker].map(async (server) => {
      await once(server.listen(0, '127.0.0.1'), 'listening');
      return `127.0.0.1:${(server.address() as AddressInfo).port}`;
    }),
  );
  const secrets = new SecretsManagerClient(emulator.clientOptions);
  for (const Name of ['kafka', 'lineage'])
    await secrets.send(new CreateSecretCommand({ Name, SecretString: `${Name}-secret` }));

  const sasl = { mechanism: 'PLAIN', username: 'pitwall', password: { secretsManager: 'kafka' } };
  const sinks = [
    { type: 'file', table: 'token_counts', name: 'words.csv' },
    { type: 'kafka', table: 'token_counts', topic: 'words', brokers: [brokerHost], sasl },
  ];
  return {
    heard,
    config: {
      datasets: { text: { sinks } },
      fetch: { ergast: { baseUrl: `http://${webHost}` } },
      aws: {
        weeklyFetch: ['ergast'],
        openLineage: { url: `http://${webHost}`, apiKey: { secretsManager: 'lineage' } },
      },
    },
    stop() {
      broker.close();
      web.close().closeAllConnections();
    },
  };
}

export function outsideTests(deployed: Deployed, outside: () => Awaited<ReturnType<typeof startOutside>>) {
  async function weekly(job: string, dataset: string, delaySeconds?: number) {
    const { sfn, outputs } = deployed.stacks;
    const stateMachineArn = outputs.StateMachine.replace(/Run$/, job);
    const { executionArn } = await sfn.send(
      new StartExecutionCommand({ stateMachineArn, input: JSON.stringify({ dataset, delaySeconds }) }),
    );
    const { status, cause } = await vi.waitUntil(async () => {
      const execution = await sfn.send(new DescribeExecutionCommand({ executionArn }));
      return execution.status !== 'RUNNING' && execution;
    }, PATIENCE);
    expect(status, cause).toBe('SUCCEEDED');
  }

  test('a run feeds its sinks and the lineage server, with their secrets, and outlives a broker that is down', async () => {
    const { after, upload, s3, outputs } = deployed.stacks;
    const executions = await after(() => upload('text', { 'radio.txt': 'box box' }));
    expect(executions.map(({ status }) => status)).toEqual(['SUCCEEDED']);
    const file = await s3.send(
      new GetObjectCommand({ Bucket: outputs.GoldBucket, Key: 'sinks/text/words.csv' }),
    );
    expect(await file.Body?.transformToString()).toContain('box,2');
    expect(outside().heard).toEqual({
      broker: expect.stringContaining('pitwall'),
      lineageKeys: new Set(['Bearer lineage-secret']),
    });
  });

  test('the weekly fetch stores what is new, which starts a run, and is quiet in a week without a race', async () => {
    const { after, lake, sqs, queueUrl: QueueUrl } = deployed.stacks;
    const [execution] = await after(() =>
      sqs.send(new SendMessageCommand({ QueueUrl, MessageBody: '{"job":"Fetch"}' })),
    );
    await weekly('Fetch', 'ergast');
    const stored = await lake.store.list('bronze/ergast');
    expect([execution.status, stored.length, String(await lake.store.read(stored[0].key))]).toEqual([
      'SUCCEEDED',
      1,
      CALENDAR,
    ]);
  });

  test('the weekly maintenance compacts the small files of the runs so far, and keeps their rows', async () => {
    const { lake, rows } = deployed.stacks;
    const files = async () =>
      Number(
        currentSnapshot((await lake.catalog.load(tableDefinition(runs))).metadata).summary[
          'total-data-files'
        ],
      );
    const recorded = () => rows('SELECT run_id FROM pitwall_ops.runs ORDER BY 1');
    const before = { files: await files(), rows: await recorded() };
    await weekly('Maintenance', 'rainfall', 1);
    expect(await files()).toBeLessThan(before.files);
    expect(await recorded()).toEqual(before.rows);
  });
}
