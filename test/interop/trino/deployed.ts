import { expect, vi } from 'vitest';
import { stagingFolder } from '../../../lib/pipeline/steps/engine.ts';
import { PITWALL, start } from '../../support/command.ts';
import { deploy, PATIENCE } from '../aws/deployment.ts';
import { RAINFALL_MODULE, rainOf, readings } from '../aws/rainfall.ts';
import type { Cloud } from './cloud.ts';

/**
 * Deploys a dataset that is set to run on Athena, and uploads to it. Athena holds its first statement
 * until the state machine has begun to wait. That takes over a minute, in which other tests can run.
 */
export async function runDeployed(cloud: Cloud) {
  const stacks = await deploy(cloud, {
    'rainfall.ts': RAINFALL_MODULE,
    'pitwall.config.json': JSON.stringify({
      modules: ['./rainfall.ts'],
      datasets: { rainfall: { engine: 'athena' } },
      aws: { stage: 'ci', gatherSeconds: 1 },
    }),
  });

  async function hasWaited() {
    const [execution] = await stacks.executions();
    const events = await stacks.eventsOf(execution);
    return events.some((event) => event.stateEnteredEventDetails?.name === 'Transform: wait for Athena');
  }
  const own = () => cloud.athena.executions.filter(({ sql }) => sql.includes('_ci".'));
  cloud.hooks.add((sql) => sql === own()[0]?.sql && vi.waitUntil(hasWaited, { ...PATIENCE, interval: 3000 }));

  const executions = await stacks.after(() => stacks.upload('rainfall', { 'a.csv': readings(2010, 1, 3) }));
  expect(executions.map(({ status }) => status)).toEqual(['SUCCEEDED']);
  expect(await rainOf(stacks, 2010)).toEqual([1, 3]);
  // Two statements classify the rows. Each of the two models is then built, checked, compared and written.
  expect(own().map(({ workGroup }) => workGroup)).toEqual(Array(10).fill('pitwall-ci-engine'));
  expect(await stacks.lake.store.list(stagingFolder('rainfall'))).toEqual([]);

  async function statementsOf(engine: string) {
    const before = own().length;
    const args = [
      PITWALL,
      'run',
      'rainfall',
      '--full-refresh',
      '--engine',
      engine,
      '--lake',
      stacks.outputs.Lake,
    ];
    const { status, stderr } = await start(process.execPath, args, {
      cwd: stacks.folder,
      env: cloud.emulator.env,
    }).done;
    expect({ status, stderr }).toMatchObject({ status: 0 });
    return own().length - before;
  }
  expect([await statementsOf('duckdb'), await statementsOf('athena')]).toEqual([0, 8]);
  expect(cloud.wire.calls.filter(({ status }) => status === 403)).toEqual([]);
}
