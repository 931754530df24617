import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { reveal } from '../../lib/storage/secrets.ts';

const SECRETS: Record<string, string> = {
  plain: 'hunter2',
  pair: '{"username": "ana", "password": "hunter2"}',
};

const secretsManager = createServer(async (request, response) => {
  const SecretString = SECRETS[((await json(request)) as { SecretId: string }).SecretId];
  response.statusCode = SecretString ? 200 : 400;
  response.end(
    JSON.stringify(
      SecretString ? { SecretString } : { __type: 'ResourceNotFoundException', Message: 'Not found' },
    ),
  );
});

beforeAll(async () => {
  await once(secretsManager.listen(0, '127.0.0.1'), 'listening');
  vi.stubEnv('AWS_ENDPOINT_URL', `http://127.0.0.1:${(secretsManager.address() as AddressInfo).port}`);
  vi.stubEnv('KAFKA_PASSWORD', 'hunter2');
});
afterAll(() => {
  vi.unstubAllEnvs();
  secretsManager.close();
});

test.each([
  { env: 'KAFKA_PASSWORD' },
  { secretsManager: 'plain' },
  { secretsManager: 'pair', field: 'password' },
])('a secret is read from %j', async (secret) => expect(await reveal(secret)).toBe('hunter2'));

test.each([
  [{ env: 'NO_SUCH_PASSWORD' }, 'NO_SUCH_PASSWORD is not set'],
  [{ secretsManager: 'gone' }, 'gone could not be read (Not found)'],
  [{ secretsManager: 'plain', field: 'password' }, 'must hold a JSON object with text in "password"'],
  [{ secretsManager: 'pair', field: 'token' }, 'must hold a JSON object with text in "token"'],
])('the error for %j names the fault and quotes no secret', async (secret, fault) => {
  const message = await reveal(secret).catch(String);
  expect(message).toContain(fault);
  expect(message).not.toContain('hunter2');
});
