import { onTestFinished, vi } from 'vitest';
import { logger } from '../../lib/aws/logger.ts';
import { scratchFolder } from '../support/files.ts';

const { TMPDIR } = process.env;

export const LAMBDA_CONTEXT = { invokedFunctionArn: '' } as never;

/** Gives the next handler that is made the environment of a new Lambda, until the test ends. */
export function standInForLambda(codeHash = 'first') {
  onTestFinished(() => void vi.unstubAllEnvs());
  logger.setLogLevel('SILENT');
  vi.stubEnv('TMPDIR', TMPDIR);
  vi.stubEnv('PITWALL_LAKE_ADDRESS', JSON.stringify({ stage: 'dev', buckets: {} }));
  vi.stubEnv('LAMBDA_TASK_ROOT', scratchFolder({ 'config.json': '{}' }));
  vi.stubEnv('PITWALL_CODE_HASH', codeHash);
  vi.stubEnv('AWS_LAMBDA_LOG_STREAM_NAME', crypto.randomUUID());
}
