import { DeleteObjectCommand } from '@aws-sdk/client-s3';
import { StartExecutionCommand } from '@aws-sdk/client-sfn';
import { SendMessageCommand } from '@aws-sdk/client-sqs';
import { afterEach, expect, test, vi } from 'vitest';
import { readHead } from '../../../lib/state/head.ts';
import { type Deployed, PATIENCE } from './deployment.ts';
import { rainOf, readings } from './rainfall.ts';

export function mishapTests(deployed: Deployed) {
  const upload = (files: Record<string, string>) => deployed.stacks.upload('rainfall', files);
  const rain = (year: number) => rainOf(deployed.stacks, year);
  const statusesAfter = async (action: () => Promise<unknown>) =>
    (await deployed.stacks.after(action)).map(({ status }) => status);
  const runs = () =>
    deployed.stacks.rows(
      `SELECT status, files_parsed, error FROM pitwall_ops.runs WHERE dataset = 'rainfall' ORDER BY started_at`,
    );

  afterEach(() => deployed.cloud.wire.intercept());

  test('a burst of 1,000 uploads becomes a few runs, from one execution for each window of time', async () => {
    const files = Array.from({ length: 1000 }, (_, day) => [`burst/${day}.csv`, readings(2001, day, 2)]);
    const executions = await deployed.stacks.after(() => upload(Object.fromEntries(files)));
    const starts = executions.map(({ startDate }) => Number(startDate));
    const windows = Math.ceil(
      (Math.max(...starts) - Math.min(...starts)) / 1000 / deployed.stacks.project.config.aws.gatherSeconds,
    );
    expect(executions.length).toBeLessThanOrEqual(windows + 2);
    expect((await runs()).length).toBeLessThanOrEqual(5);
    expect(await rain(2001)).toEqual([1000, 2000]);
  });

  test('a key with spaces, = and accents is read, and repeated events add no run', async () => {
    const { sqs, queueUrl: QueueUrl } = deployed.stacks;
    const repeat = () =>
      sqs.send(new SendMessageCommand({ QueueUrl, MessageBody: '{"dataset":"rainfall"}' }));
    await statusesAfter(() =>
      upload({ 'city=São Paulo/été 100% + more.csv': readings(2002, 1, 7) }).then(repeat),
    );
    const before = await runs();
    expect(await statusesAfter(() => Promise.all([repeat(), repeat()]))).not.toContain('FAILED');
    expect([await rain(2002), await runs()]).toEqual([[1, 7], before]);
  });

  test('a file that lands during a run is taken by a second one, which waits for the lease', async () => {
    const { after, executions } = deployed.stacks;
    const before = (await runs()).length;
    const waitsForLease = async () => {
      const [newest] = (await executions()).sort((a, b) => Number(b.startDate) - Number(a.startDate));
      const entered = (await deployed.stacks.eventsOf(newest)).map(
        (event) => event.stateEnteredEventDetails?.name,
      );
      return !entered.includes('Plan') && entered.filter((name) => name === 'Wait').length > 1;
    };
    let second: Promise<unknown> | undefined;
    // The first run has listed bronze by now. It is held here until the second has found the lease taken.
    deployed.cloud.wire.intercept(async ({ what }) => {
      if (!what.includes('/first.csv')) return undefined;
      second ??= upload({ 'second.csv': readings(2003, 2, 20) }).then(() =>
        vi.waitUntil(waitsForLease, PATIENCE),
      );
      await second;
    });
    const both = await after(() => upload({ 'first.csv': readings(2003, 1, 10) }));

    expect(both.map(({ status }) => status)).toEqual(['SUCCEEDED', 'SUCCEEDED']);
    expect((await runs()).slice(before)).toEqual([
      ['succeeded', 1, null],
      ['succeeded', 1, null],
    ]);
    expect(await rain(2003)).toEqual([2, 30]);
  });

  test('two executions started at once double nothing, and an outage of CloudWatch fails neither', async () => {
    const { sfn, outputs } = deployed.stacks;
    const input = JSON.stringify({ dataset: 'rainfall' });
    const execute = () =>
      sfn.send(new StartExecutionCommand({ stateMachineArn: outputs.StateMachine, input }));
    let refused = 0;
    deployed.cloud.wire.intercept(({ service }) => (service === 'monitoring' && ++refused ? 503 : undefined));
    const statuses = await statusesAfter(() =>
      upload({ 'raced.csv': readings(2004, 1, 4) }).then(() => Promise.all([execute(), execute()])),
    );
    expect([new Set(statuses), await rain(2004)]).toEqual([new Set(['SUCCEEDED']), [1, 4]]);
    expect(refused).toBeGreaterThan(0);
  });

  test('a Lambda that fails once is called again, also halfway through publishing', async () => {
    const faults = [
      /GET .*flaky\.csv/,
      /PUT .*rainfall_silver\/days\/data/,
      /PUT .*rainfall_gold\/years\/.*metadata\.json/,
    ];
    deployed.cloud.wire.intercept(({ what }) => {
      if (!faults[0]?.test(what)) return undefined;
      faults.shift();
      return 400;
    });
    const [execution] = await deployed.stacks.after(() => upload({ 'flaky.csv': readings(2005, 1, 5) }));
    const failures = (await deployed.stacks.eventsOf(execution)).filter(({ type }) =>
      type.endsWith('Failed'),
    );
    expect([execution.status, failures.length, faults]).toEqual(['SUCCEEDED', 3, []]);
    expect(await rain(2005)).toEqual([1, 5]);
    expect(await deployed.stacks.rows('SELECT mm FROM rainfall_silver.days WHERE year = 2005')).toEqual([
      [5],
    ]);
  });

  test('a failed check fails the execution, is recorded and frees the lease; a second failure pauses the sweeps; removing the file mends it', async () => {
    const { lake, s3, outputs } = deployed.stacks;
    const flood = () => upload({ 'flood.csv': `${readings(2006, 1, 9000)}2006,2,1\n` });
    expect(await statusesAfter(flood)).toEqual(['FAILED']);
    expect((await runs()).at(-1)).toEqual([
      'failed',
      1,
      expect.stringMatching(/^Critical checks failed.*rain is possible/s),
    ]);
    expect([await rain(2006), (await readHead(lake.store, 'rainfall')).lease]).toEqual([
      undefined,
      undefined,
    ]);

    const { sqs, queueUrl: QueueUrl } = deployed.stacks;
    const sweep = async () => {
      const tick = new SendMessageCommand({ QueueUrl, MessageBody: '{"job":"Run","minutes":60}' });
      const executions = await deployed.stacks.after(() => sqs.send(tick));
      expect(executions).toHaveLength(deployed.stacks.project.datasets.length);
      return executions.filter(({ status }) => status === 'FAILED').map(({ name }) => name.split('-')[0]);
    };
    expect([await sweep(), await sweep()]).toEqual([['rainfall'], []]);

    const remove = (path: string) =>
      s3.send(new DeleteObjectCommand({ Bucket: outputs.BronzeBucket, Key: `bronze/rainfall/${path}` }));
    expect(await statusesAfter(() => remove('flood.csv').then(() => remove('second.csv')))).not.toContain(
      'FAILED',
    );
    expect(await rain(2003)).toEqual([1, 10]);
  });
}
