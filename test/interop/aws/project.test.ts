import {
  CloudWatchClient,
  DescribeAlarmsCommand,
  GetMetricStatisticsCommand,
} from '@aws-sdk/client-cloudwatch';
import { GetObjectCommand, ListObjectVersionsCommand } from '@aws-sdk/client-s3';
import { SendMessageCommand } from '@aws-sdk/client-sqs';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { PITWALL, start } from '../../support/command.ts';
import { scratchFolder } from '../../support/files.ts';
import { tracesOf } from '../../support/traces.ts';
import { type Cloud, startCloud } from './cloud.ts';
import { type Deployment, deploy } from './deployment.ts';

const SHOP = {
  name: 'shop',
  sources: {
    sales: { columns: { id: 'int', email: 'string', cents: 'int' }, key: ['id'], freshness: '1m' },
  },
  tables: { sales: { layer: 'silver', key: ['id'], sql: 'SELECT id, email, cents FROM staged_sales' } },
};
const BOOKS = {
  name: 'books',
  tables: {
    buyers: { sql: 'SELECT email, sum(cents)::BIGINT AS cents FROM shop_silver.sales GROUP BY email' },
  },
};

let cloud: Cloud;
let stacks: Deployment;

beforeAll(async () => {
  cloud = await startCloud();
  stacks = await deploy(cloud, {
    'pitwall.config.json': JSON.stringify({
      builtIn: [],
      modules: ['./shop.ts', './books.ts'],
      aws: { stage: 'ci', gatherSeconds: 3 },
    }),
    'shop.ts': `export default ${JSON.stringify(SHOP)};`,
    'books.ts': `export default ${JSON.stringify(BOOKS)};`,
  });
});
afterAll(() => cloud?.stop());

const sell = (name: string, lines: string) =>
  stacks.after(() => stacks.upload('shop', { [name]: `id,email,cents\n${lines}\n` }));
const buyers = () => stacks.rows('SELECT email, cents FROM books_gold.buyers ORDER BY email');

test('an upload to one dataset ends in the rows of another that reads it', async () => {
  await sell('1.csv', '1,ann@example.com,5\n2,bob@example.com,7');
  await sell('2.csv', '2,bob@example.com,9\n3,ann@example.com,1\n,ann@example.com,2');
  await expect.poll(buyers, { timeout: 60_000, interval: 1000 }).toEqual([
    ['ann@example.com', 6],
    ['bob@example.com', 9],
  ]);
});

test('a source that stops becomes late in the metric of its alarm, with no upload', async () => {
  const cloudWatch = new CloudWatchClient(cloud.emulator.clientOptions);
  const { MetricAlarms } = await cloudWatch.send(new DescribeAlarmsCommand({}));
  const alarm = MetricAlarms.find(({ AlarmName }) => AlarmName.includes('LateSource-shop'));
  async function mostLate() {
    const { Datapoints } = await cloudWatch.send(
      new GetMetricStatisticsCommand({
        Namespace: alarm.Namespace,
        MetricName: alarm.MetricName,
        Dimensions: alarm.Dimensions,
        StartTime: new Date(Date.now() - 3_600_000),
        EndTime: new Date(Date.now() + 60_000),
        Period: 3600,
        Statistics: ['Maximum'],
      }),
    );
    return Math.max(...Datapoints.map(({ Maximum }) => Maximum));
  }
  expect(await mostLate()).toBe(0);

  const tick = new SendMessageCommand({
    QueueUrl: stacks.queueUrl,
    MessageBody: '{"job":"Run","minutes":60}',
  });
  await vi.waitUntil(
    async () => {
      await stacks.after(() => stacks.sqs.send(tick));
      return (await mostLate()) === 1;
    },
    { timeout: 150_000, interval: 20_000 },
  );
});

/** Every version of every object, bronze aside, as a folder. */
async function versions() {
  const files = {};
  for (const Bucket of Object.entries(stacks.outputs).flatMap(([name, value]) =>
    /Bucket$/.test(name) ? [value] : [],
  )) {
    const { Versions = [], IsTruncated } = await stacks.s3.send(new ListObjectVersionsCommand({ Bucket }));
    expect(IsTruncated).toBeFalsy();
    for (const [nth, { Key, VersionId }] of Versions.entries()) {
      if (Key.startsWith('bronze/')) continue;
      const { Body } = await stacks.s3.send(new GetObjectCommand({ Bucket, Key, VersionId }));
      files[`${Bucket}/${nth}/${Key}`] = Buffer.from(await Body.transformToByteArray());
    }
  }
  return scratchFolder(files);
}

test('after an erasure no version of any object has the value', async () => {
  expect(await tracesOf(await versions(), 'ann@example')).not.toEqual([]);
  const erase = [PITWALL, 'erase', 'shop', 'email=ann@example.com', '--yes', '--lake', stacks.outputs.Lake];
  const { status, stderr } = await start(process.execPath, erase, {
    cwd: stacks.folder,
    env: cloud.emulator.env,
  }).done;
  expect(status, stderr).toBe(0);
  expect(await buyers()).toEqual([['bob@example.com', 9]]);
  expect(await tracesOf(await versions(), 'ann@example')).toEqual([]);
});

test('each call that a Lambda made was allowed by its role', () => {
  expect(cloud.wire.calls.filter(({ status }) => status === 403)).toEqual([]);
});
