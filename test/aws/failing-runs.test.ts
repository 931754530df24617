import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import * as lakes from '../../lib/aws/lake.ts';
import * as metrics from '../../lib/observe/metrics-sender.ts';
import { readHead } from '../../lib/state/head.ts';
import { folderLake } from '../../lib/state/lake.ts';
import { pitwallHere } from '../cli/in-process.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { LAMBDA_CONTEXT, standInForLambda } from './lambda.ts';

const HOUR = 3_600_000;
const SWEEP = { onlyIfNews: true, onlyIfFree: true };
const FAILURE = { Error: 'Sandbox.Timedout' };

/** The deployed handlers on a folder, with a file waiting in bronze and a clock that the test moves. */
function deployment() {
  const folder = scratchFolder({ 'lake/bronze/text/radio.txt': 'box box' });
  const lake = folderLake(join(folder, 'lake'));
  vi.spyOn(lakes, 'awsLake').mockReturnValue(lake as never);
  vi.spyOn(metrics, 'sendMetrics').mockResolvedValue();
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => void vi.useRealTimers().restoreAllMocks());

  async function call(name: string, event: object, code?: string) {
    standInForLambda(code);
    return (await import(`../../lambdas/${name}.ts`)).handler(event, LAMBDA_CONTEXT);
  }
  const begin = (request = {}) => ({
    execution: 'e',
    runId: crypto.randomUUID(),
    request: { dataset: 'text', ...request },
  });
  return {
    ...{ folder, lake, call, begin },
    pass: (hours: number) => vi.setSystemTime(Date.now() + hours * HOUR),
    status: async () => (await pitwallHere(['status'], { cwd: folder })).stdout,

    /** Whether an execution makes a run, which then ends as given. */
    async attempt(request: object, { code = 'first', fails = true } = {}) {
      const state = await call('lease', begin(request), code);
      // Twice, as when a Lambda's reply is lost.
      for (const _ of state.run ? [1, 2] : [])
        await call('release', { ...state, failure: fails ? FAILURE : undefined });
      return 'run' in state;
    },
  };
}

test('a load that always fails is tried ever less often, and status says so', async () => {
  const { attempt, pass, status, lake } = deployment();
  const hoursOfRuns = [];
  for (let hour = 0; hour < 90; hour++, pass(1)) if (await attempt(SWEEP)) hoursOfRuns.push(hour);
  expect(hoursOfRuns).toEqual([0, 1, 2, 3, 7, 23, 87]);
  expect((await readHead(lake.store, 'text')).lease).toBeUndefined();
  expect(await status()).toMatch(/Automatic runs are paused.*\ntext: 7 runs failed/);
});

test.each([
  ["a person's run", ({ attempt }) => attempt({})],
  ['a new deployment', ({ attempt }) => attempt(SWEEP, { code: 'second' })],
  [
    'a change in bronze',
    ({ attempt, folder }) => {
      writeFiles(folder, { 'lake/bronze/text/more.txt': 'stay out' });
      return attempt(SWEEP);
    },
  ],
])('a pause does not hold back %s', async (_, change) => {
  const deployed = deployment();
  const { attempt } = deployed;
  expect([await attempt(SWEEP), await attempt(SWEEP), await attempt({ onlyIfFree: true })]).toEqual([
    true,
    true,
    false,
  ]);
  expect(await change(deployed)).toBe(true);
});

test.each([
  ['a run succeeds', ({ attempt }) => attempt({}, { fails: false })],
  [
    'the bad file is removed',
    ({ attempt, folder }) => {
      rmSync(join(folder, 'lake/bronze/text/radio.txt'));
      return attempt(SWEEP);
    },
  ],
])('status stops speaking of a pause once %s', async (_, mend) => {
  const deployed = deployment();
  for (const _ of [1, 2]) await deployed.attempt(SWEEP);
  expect(await deployed.status()).toContain('paused');
  await mend(deployed);
  expect(await deployed.status()).not.toContain('paused');
});

test.each([
  ['at work', false],
  ["waiting for another's lease", true],
])('a run that times out %s is recorded, and frees only its own lease', async (_, waits) => {
  const { call, begin, pass, status, lake } = deployment();
  const holder = waits ? await call('lease', begin()) : undefined;
  let state = await call('lease', begin());
  pass(6.01);
  if (waits) state = await call('lease', state);
  const error = await call('plan', state).catch((thrown) => thrown);
  expect(error.name).toBe('Pitwall.Refused');

  const failure = { Error: error.name, Cause: JSON.stringify({ errorMessage: error.message }) };
  for (const name of ['observe', 'release']) await call(name, { ...state, failure });
  expect(await status()).toContain('text: The run timed out after 6 hours');
  expect((await readHead(lake.store, 'text')).lease?.runId).toBe(holder?.runId);
});
