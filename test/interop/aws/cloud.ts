import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../../support/files.ts';
import { freePort } from '../../support/interop.ts';
import { startEmulator } from './emulator.ts';
import { startWire } from './wire.ts';

/**
 * The emulator with IAM enforced. Bucket policies then hold too, so it must be reached over TLS, which
 * two proxies see to: `wire` for the Lambdas, where a test can tamper with their calls, and one for the rest.
 */
export async function startCloud(variables: Record<string, string> = {}) {
  const [cert, key] = ['cert.pem', 'key.pem'].map((name) => join(scratchFolder(), name));
  const request = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=emulator -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-out', cert, '-keyout', key], { stdio: 'pipe' });
  const port = await freePort();
  const [wire, front] = await Promise.all([0, 1].map(() => startWire(port, readFileSync(cert))));
  const settings = {
    AUTH: 'true',
    USE_SSL: '1',
    MINISTACK_SSL_CERT: cert,
    MINISTACK_SSL_KEY: key,
    GATEWAY_PORT: String(port),
    AWS_ENDPOINT_URL: wire.endpoint,
    AWS_ENDPOINT_URL_S3: wire.endpoint,
    ...variables,
  };
  const emulator = await startEmulator(settings, front.endpoint);
  return { wire, emulator, stop: () => emulator.stop().finally(wire.stop).finally(front.stop) };
}

export type Cloud = Awaited<ReturnType<typeof startCloud>>;
