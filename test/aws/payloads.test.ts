import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import * as lakes from '../../lib/aws/lake.ts';
import * as metrics from '../../lib/observe/metrics-sender.ts';
import { folderLake } from '../../lib/state/lake.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { LAMBDA_CONTEXT, standInForLambda } from './lambda.ts';

const PAYLOAD_LIMIT = 256 * 1024;

test('no payload grows with the data: 10,000 files, most of them rejected, pass a few hundred bytes', async () => {
  const folder = scratchFolder();
  const files = Array.from({ length: 10_000 }, (_, index) => [
    `${index}.csv`,
    index % 100
      ? 'colour\nred\n'
      : `session_key,driver_number,lap_number,lap_duration\n1,1,${index + 1},90\n`,
  ]);
  writeFiles(join(folder, 'bronze/openf1'), Object.fromEntries(files));
  // The handlers are the deployed ones, on a folder, since the emulator takes minutes over this many files.
  vi.spyOn(lakes, 'awsLake').mockImplementation(() => folderLake(folder) as never);
  vi.spyOn(metrics, 'sendMetrics').mockResolvedValue();
  onTestFinished(() => void vi.restoreAllMocks());

  const sizes: number[] = [];
  async function call(name: string, event: object) {
    standInForLambda();
    const { handler } = await import(`../../lambdas/${name}.ts`);
    const result = await handler(event, LAMBDA_CONTEXT);
    sizes.push(JSON.stringify([event, result]).length);
    return result;
  }
  const state = await call('lease', {
    execution: 'first',
    runId: crypto.randomUUID(),
    request: { dataset: 'openf1' },
  });
  state.planned = await call('plan', state);
  for (const task of state.planned.tasks) await call('stage', { ...state, task });
  state.routed = await call('route', state);
  for (const task of state.routed.tasks) await call('transform', { ...state, task });
  for (const name of ['span', 'audit', 'publish', 'observe', 'release']) await call(name, state);

  const summary = readFileSync(join(folder, 'scratch/summaries/openf1/first.json'), 'utf8');
  expect(JSON.parse(summary)).toMatchObject({ status: 'succeeded', files: { parsed: 10_000 } });
  expect(summary.length).toBeGreaterThan(PAYLOAD_LIMIT);
  expect(state.planned.tasks.length).toBeGreaterThan(1);
  expect(Math.max(...sizes)).toBeLessThan(1000);
});
