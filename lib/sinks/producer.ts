import {
  type Connection,
  type ConnectionOptions,
  connectionsConnectsChannel,
  murmur2,
  ProduceAcks,
  Producer,
  stringSerializers,
  Writer,
} from '@platformatic/kafka';
import { pack } from '../collections.ts';
import type { KafkaSink } from '../define/sink.ts';
import { messageOf, PitwallError } from '../errors.ts';
import { reveal } from '../storage/secrets.ts';

export interface Message {
  readonly key: string;
  /** Null for a tombstone. */
  readonly value: string | null;
}

export interface Topic {
  /** Differs for a topic of the same name that was made anew, or is in another cluster. */
  readonly id: string;
  /** Done once every in-sync replica has the messages. */
  send(messages: readonly Message[], headers: Record<string, string>): Promise<void>;
}

/** The client has no limit of its own on waiting for an answer. */
const ANSWER_MILLIS = 10_000;
/** Half of the largest batch that a broker takes by default. */
const REQUEST_BYTES = 2 ** 19;
/** A message's framing and headers. */
const OVERHEAD_BYTES = 64;

// This client writes a null value as an empty one, which is no tombstone. The protocol's null is the length -1.
const { appendVarIntBytes } = Writer.prototype;
Writer.prototype.appendVarIntBytes = function (value) {
  return value ? appendVarIntBytes.call(this, value) : this.appendVarInt(-1);
};

/** Connects for as long as the work takes, and leaves no socket open whatever the broker does. */
export async function withTopic<T>(sink: KafkaSink, work: (topic: Topic) => Promise<T>): Promise<T> {
  const producer = new Producer<string, string, string, string>({
    clientId: 'pitwall',
    bootstrapBrokers: [...sink.brokers],
    connectTimeout: 3000,
    retries: 5,
    retryDelay: 300,
    serializers: stringSerializers,
    // As the Java client does, so that a key has the partition that others expect.
    partitioner: ({ key = '' }) => murmur2(key) & 0x7fffffff,
    ...(await security(sink)),
  });
  // Closing the client alone would wait for a silent broker to close its end.
  const connections = new Set<Connection>();
  const track = (event: unknown): void =>
    void connections.add((event as { connection: Connection }).connection.on('error', () => {}));
  connectionsConnectsChannel.start.subscribe(track);
  try {
    return await work(await openTopic(producer, sink));
  } finally {
    const closed = producer.close();
    for (const connection of connections) connection.socket?.destroy();
    await closed;
    connectionsConnectsChannel.start.unsubscribe(track);
  }
}

async function openTopic(
  producer: Producer<string, string, string, string>,
  sink: KafkaSink,
): Promise<Topic> {
  const { topic } = sink;
  const cluster = await answerTo(producer.metadata({ topics: [topic], autocreateTopics: true }), sink);
  const weigh = ({ key, value }: Message): number => Buffer.byteLength(key + value) + OVERHEAD_BYTES;
  return {
    id: `${cluster.id} ${topic} ${cluster.topics.get(topic)?.id}`,
    async send(all, headers) {
      for (const some of pack(all, REQUEST_BYTES, weigh)) {
        const messages = some.map(({ key, value }) => ({ topic, key, value: value ?? undefined, headers }));
        await answerTo(producer.send({ messages, acks: ProduceAcks.ALL }), sink);
      }
    },
  };
}

async function security({ brokers, tls, sasl }: KafkaSink): Promise<ConnectionOptions> {
  const options: ConnectionOptions = {};
  if (tls) {
    const pems = Object.entries(tls === true ? {} : tls).map(async ([name, pem]) => [
      name,
      await reveal(pem),
    ]);
    options.tls = Object.fromEntries(await Promise.all(pems));
    // Hosted clusters route by the server's name, which TLS does not allow to be an address.
    options.tlsServerName = !brokers.some((broker) => /^[\d.]+:/.test(broker));
  }
  if (sasl) {
    const username = typeof sasl.username === 'string' ? sasl.username : await reveal(sasl.username);
    options.sasl = { mechanism: sasl.mechanism, username, password: await reveal(sasl.password) };
  }
  return options;
}

async function answerTo<T>(request: Promise<T>, { brokers }: KafkaSink): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const silence = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`no answer in ${ANSWER_MILLIS / 1000} s`)), ANSWER_MILLIS);
  });
  try {
    return await Promise.race([request, silence]);
  } catch (error) {
    throw new PitwallError(
      `${brokers.join(', ')}: ${rootCause(error).replace(/\.?\s*$/, '.')} Check the brokers and the sink's settings.`,
    );
  } finally {
    clearTimeout(timer);
  }
}

/** The client wraps what went wrong in several layers of "failed". */
function rootCause(error: unknown): string {
  const inner = error instanceof AggregateError ? error.errors.at(-1) : error instanceof Error && error.cause;
  return inner ? rootCause(inner) : messageOf(error);
}
