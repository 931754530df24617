import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import { Agent, request } from 'node:https';
import type { AddressInfo } from 'node:net';

export interface Call {
  readonly service: string;
  /** Such as `PUT /bucket/key` or `AWSGlue.UpdateTable`. */
  readonly what: string;
  /** The major version of the Node that made it. */
  readonly node?: string;
  status?: number;
}

/** May hold a call up, or answer it with an HTTP status in the emulator's place. */
type Interceptor = (call: Call) => number | undefined | Promise<number | undefined>;

function callOf({ method, url = '', headers }: IncomingMessage): Call {
  const service = headers.authorization?.split('/')[3] ?? '';
  const node = /nodejs#(\d+)/.exec(headers['user-agent'] ?? '')?.[1];
  return { service, node, what: String(headers['x-amz-target'] ?? `${method} ${decodeURIComponent(url)}`) };
}

/** A proxy to an emulator that speaks TLS with the certificate `ca`. It notes the calls, and can spoil some. */
export async function startWire(port: number, ca: Buffer) {
  const agent = new Agent({ ca, keepAlive: true, timeout: 2000 });
  const calls: Call[] = [];
  let interceptor: Interceptor | undefined;

  const server = createServer(async (incoming, outgoing) => {
    const call = callOf(incoming);
    const spoilt = await interceptor?.(call);
    if (spoilt) {
      incoming.resume();
      outgoing.writeHead(spoilt).end();
      return;
    }
    calls.push(call);
    const { method, url: path, headers } = incoming;
    const forwarded = request({ host: '127.0.0.1', port, agent, method, path, headers }, (reply) => {
      call.status = reply.statusCode;
      reply.pipe(outgoing.writeHead(reply.statusCode as number, reply.headers));
    });
    incoming.pipe(forwarded.on('error', () => outgoing.destroy()));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');

  return {
    endpoint: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    calls,
    intercept(next?: Interceptor) {
      interceptor = next;
    },
    stop: () => server.close().closeAllConnections(),
  };
}
