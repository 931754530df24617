import { afterAll, beforeAll, expect, test } from 'vitest';
import { pitwall } from '../../support/command.ts';
import { EXACT_ROWS, exactJson, exactLake } from '../../support/exact-values.ts';
import { type Files, scratchFolder, writeFiles } from '../../support/files.ts';
import { kafkaBroker, USER } from './broker.ts';

let broker: Awaited<ReturnType<typeof kafkaBroker>>;

beforeAll(async () => {
  broker = await kafkaBroker();
  await broker.start();
});
afterAll(() => broker?.stop());

function project(sink: object) {
  const config = { datasets: { text: { sinks: [{ type: 'kafka', ...sink }] } } };
  const cwd = scratchFolder({ 'pitwall.config.json': JSON.stringify(config) });
  return {
    command: (...args: string[]) => pitwall(args, { cwd }),
    async run(files: Files, env = {}) {
      writeFiles(`${cwd}/lake/bronze/text`, files);
      const result = await pitwall(['run', '--json'], { cwd, env });
      const [{ runId, deliveries }] = JSON.parse(result.stdout);
      return { ...result, runId, delivery: deliveries.find(({ sink }) => sink.startsWith('Kafka')) };
    },
  };
}

/** What a compacted topic comes to. */
function rebuild(messages: { key: string; value: string | null }[]) {
  const latest = new Map(messages.map(({ key, value }) => [key, value]));
  return Object.fromEntries(
    [...latest].flatMap(([key, value]) => (value === null ? [] : [[key, JSON.parse(value)]])),
  );
}

test('a consumer rebuilds exactly the table after a change, an outage, and a rollback', async () => {
  const { run, command } = project({ topic: 'words', brokers: [broker.plain] });
  async function table() {
    const rows = JSON.parse(
      (await command('query', 'FROM text_gold.token_counts', '--format', 'json')).stdout,
    );
    return Object.fromEntries(rows.map((row) => [JSON.stringify({ kind: row.kind, token: row.token }), row]));
  }
  // More than one request's worth.
  const numbers = Array.from({ length: 12_000 }, (_, index) => `${index}`.padEnd(60, '٠')).join(' ');

  const first = await run({ 'a.txt': 'box box café 東京', 'numbers.txt': numbers });
  const second = await run({ 'a.txt': 'box café' });
  const afterChange = await table();
  // The words box and 東京, and their five letters.
  expect(second.delivery).toEqual({ sink: 'Kafka topic words', rows: 7 });

  await broker.stop();
  const down = await run({ 'a.txt': 'box pit' });
  expect(down).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('Not delivered to Kafka topic words'),
  });
  expect((await command('status')).stdout).toMatch(/Sinks that are behind.*\ntext, Kafka topic words: /);
  const afterOutage = await table();
  expect(afterOutage).toHaveProperty(['{"kind":"word","token":"pit"}']);

  await broker.start();
  const idle = await run({});
  expect(idle.delivery.error).toBeUndefined();
  expect((await run({})).delivery).toBeUndefined();
  expect((await command('rollback', second.runId)).status).toBe(0);

  const messages = await broker.messages('words');
  const sentBy = (...runs: { runId: string }[]) =>
    messages.filter(({ runId }) => runs.some((run) => run.runId === runId));
  expect(rebuild(sentBy(first, second))).toEqual(afterChange);
  expect(rebuild(sentBy(first, second, idle))).toEqual(afterOutage);
  expect(rebuild(messages)).toEqual(afterChange);
  expect(sentBy(second)).toContainEqual(
    expect.objectContaining({ key: '{"kind":"word","token":"東京"}', value: null }),
  );
  expect(messages.filter((message) => !message.placedAsJavaWould)).toEqual([]);
});

test('decimals, longs and microseconds arrive with every digit', async () => {
  await exactLake([{ type: 'kafka', table: 'payments', topic: 'payments', brokers: [broker.plain] }]);
  const messages = (await broker.messages('payments')).map(({ key, value }) => [key, value]);
  expect(messages.sort()).toEqual(EXACT_ROWS.map((row) => [`{"id":${row.id}}`, exactJson(row)]));
});

function secure(mechanism: string, tls: unknown) {
  const sasl = { mechanism, username: USER.name, password: { env: 'PASSWORD' } };
  return project({ topic: mechanism, brokers: [broker.secure], tls, sasl });
}

test.each(['PLAIN', 'SCRAM-SHA-512'])(
  'over TLS with %s only the right password will do, and none is shown',
  async (mechanism) => {
    const { run } = secure(mechanism, { ca: { env: 'CA' } });
    const refused = await run({ 'a.txt': 'a' }, { CA: broker.certificate, PASSWORD: 'wrong-horse' });
    const accepted = await run({}, { CA: broker.certificate, PASSWORD: USER.password });
    expect(refused.delivery.error).toMatch(/authentication failed/i);
    expect(accepted.delivery).toEqual({ sink: `Kafka topic ${mechanism}`, rows: 2 });
    expect(JSON.stringify([refused, accepted])).not.toContain('horse');
  },
);

test('a broker whose certificate is not trusted is sent nothing', async () => {
  const { delivery } = await secure('PLAIN', true).run({ 'a.txt': 'a' }, { PASSWORD: USER.password });
  expect(delivery.error).toMatch(/self.signed certificate/);
});
