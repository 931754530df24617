import { readdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { expect, test, vi } from 'vitest';
import { causeOf } from '../../lib/aws/execution.ts';
import { onLake } from '../../lib/aws/invocation.ts';
import { PitwallError } from '../../lib/errors.ts';
import { walk } from '../../lib/storage/walk.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { LAMBDA_CONTEXT, standInForLambda } from './lambda.ts';

function handlerOf(work: () => unknown) {
  standInForLambda();
  const handler = onLake(async () => work());
  return () => handler({}, LAMBDA_CONTEXT);
}

// The emulator loses the names of errors.
test('a refusal has the name that the state machine does not retry, and fits in a cause', async () => {
  const failureOf = (error: Error) => handlerOf(() => Promise.reject(error))().catch((thrown) => thrown);
  const refusal = await failureOf(new PitwallError('é'.repeat(100_000)));
  expect(refusal.name).toBe('Pitwall.Refused');
  expect(Buffer.byteLength(refusal.message + refusal.stack)).toBeLessThan(32_768);
  expect((await failureOf(new Error('socket hang up'))).name).toBe('Error');
});

test('/tmp does not fill up: downloads go with their invocation, and all else with its process', async () => {
  const parent = scratchFolder();
  function restart() {
    standInForLambda();
    vi.stubEnv('TMPDIR', parent);
    vi.stubEnv('AWS_LAMBDA_LOG_STREAM_NAME', 'the same sandbox');
    return onLake(async () => writeFiles(tmpdir(), { 'downloads/part': '', 'spill/block': '' }));
  }
  await restart()({}, LAMBDA_CONTEXT);
  expect(readdirSync(tmpdir())).toEqual(['spill']);
  restart();
  expect(walk(parent)).toEqual([]);
});

test.each([
  [{ Error: 'Pitwall.Refused', Cause: '{"errorMessage":"A check failed.","trace":[]}' }, 'A check failed.'],
  [
    { Error: 'Lambda.TooManyRequestsException', Cause: 'Rate Exceeded.' },
    'Lambda.TooManyRequestsException: Rate Exceeded.',
  ],
  [{ Error: 'States.Timeout' }, 'States.Timeout'],
])('a run that failed with %j records why', (failure, cause) => expect(causeOf(failure)).toBe(cause));
