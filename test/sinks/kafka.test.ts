import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { text } from '../../lib/datasets/index.ts';
import { withSession } from '../../lib/engines/duckdb/session.ts';
import { synchronise } from '../../lib/sinks/kafka.ts';
import { type Topic, withTopic } from '../../lib/sinks/producer.ts';
import { folderStore } from '../../lib/storage/folder-store.ts';
import { scratchFolder } from '../support/files.ts';
import { freePort } from '../support/interop.ts';
import { testLake } from '../support/lake.ts';

const sinkAt = (port: number) =>
  ({ type: 'kafka', table: 'token_counts', topic: 'words', brokers: [`127.0.0.1:${port}`] }) as const;

test('after any number of half-sent deliveries, a whole one makes the topic equal the table', async () => {
  const counts = fc.dictionary(fc.constantFrom('a', 'b', 'c'), fc.integer({ min: 1, max: 2 }));
  const step = fc.record({ counts, failsAfter: fc.option(fc.nat(2), { freq: 3 }) });

  const property = fc.asyncProperty(fc.array(step, { minLength: 5, maxLength: 5 }), (steps) =>
    withSession(async (session) => {
      const store = folderStore(scratchFolder());
      const held: Record<string, number> = {};
      for (const { counts, failsAfter } of steps) {
        const topic: Topic = {
          id: 'words',
          async send(messages) {
            for (const { key, value } of messages.slice(0, failsAfter ?? undefined)) {
              if (value === null) delete held[JSON.parse(key).token];
              else held[JSON.parse(key).token] = JSON.parse(value).count;
            }
            if (failsAfter !== null) throw new Error('cut off');
          },
        };
        const rows = Object.entries({ ...counts, none: 0 }).map(
          ([token, count]) => `('word', '${token}', ${count})`,
        );
        const select = `FROM (VALUES ${rows}) AS rows (kind, token, count) WHERE count > 0`;
        const shipment = {
          store,
          session,
          select,
          dataset: 'text',
          declaration: text.models[0],
          stateFolder: 'state',
          runId: 'run',
        };
        const outcome = await synchronise(topic, shipment).catch((error) => error.message);
        if (outcome !== 'cut off')
          expect({ outcome, held }).toEqual({ outcome: expect.any(Number), held: { ...counts } });
      }
      expect(await store.list('state')).toHaveLength(1);
    }),
  );
  await fc.assert(property, { seed: 6, numRuns: 15 });
});

test('with no broker the tables and the other sinks are still published, and the run says why', async () => {
  const lake = testLake({ ...text, sinks: [sinkAt(await freePort()), ...(text.sinks ?? [])] });
  expect(await lake.load({ 'a.txt': 'a' })).toMatchObject({
    status: 'succeeded',
    tables: [{ rows: 2, changed: true }],
    deliveries: [{ sink: 'Kafka topic words', error: expect.stringContaining('ECONNREFUSED') }, { rows: 2 }],
  });
});

test('a broker that accepts a connection and never answers is given up on', async () => {
  vi.stubEnv('KAFKA_PASSWORD', 'hunter2');
  const server = createServer({ allowHalfOpen: true }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const sasl = { mechanism: 'PLAIN', username: 'ana', password: { env: 'KAFKA_PASSWORD' } } as const;
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  try {
    const outcome = withTopic(
      { ...sinkAt((server.address() as AddressInfo).port), sasl },
      async () => {},
    ).catch(String);
    const [socket] = (await once(server, 'connection')) as [Socket];
    await once(socket, 'data');
    const hungUp = once(socket, 'end');
    await vi.advanceTimersByTimeAsync(10_000);
    expect(await outcome).toContain('no answer in 10 s');
    await hungUp;
    socket.destroy();
  } finally {
    vi.useRealTimers();
    vi.unstubAllEnvs();
    server.close();
  }
});
