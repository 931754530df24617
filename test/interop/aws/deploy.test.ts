import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { byRowsTests } from './by-rows.ts';
import { startCloud } from './cloud.ts';
import { commandLineTests } from './command-line.ts';
import { type Deployed, deploy } from './deployment.ts';
import { mishapTests } from './mishaps.ts';
import { outsideTests, startOutside } from './outside.ts';
import { RAINFALL_MODULE } from './rainfall.ts';
import { seasonTests } from './season.ts';
import { startTeam, teamTests } from './team.ts';

// Deploying takes a while, so the suites share one deployment, and follow one another.
const deployed = {} as Deployed;
let outside: Awaited<ReturnType<typeof startOutside>>;
let team: Awaited<ReturnType<typeof startTeam>>;

beforeAll(async () => {
  deployed.cloud = await startCloud();
  outside = await startOutside(deployed.cloud);
  team = await startTeam(deployed.cloud);
  const config = {
    ...outside.config,
    modules: ['./rainfall.ts', './tills/dataset.ts'],
    aws: { ...outside.config.aws, ...team.aws, stage: 'ci', gatherSeconds: 3 },
  };
  deployed.stacks = await deploy(deployed.cloud, {
    'pitwall.config.json': JSON.stringify(config),
    'rainfall.ts': RAINFALL_MODULE,
    ...team.files,
  });
});
afterAll(() => {
  outside?.stop();
  return deployed.cloud?.stop();
});

describe('an uploaded season', () => seasonTests(deployed));
describe('mishaps', () => mishapTests(deployed));
describe('a small delivery to a large table', () => byRowsTests(deployed));
describe('the world outside', () => outsideTests(deployed, () => outside));
describe("a team's own bucket, key and role", () => teamTests(deployed, () => team));
describe('the command line', () => commandLineTests(deployed));

test('each call that a Lambda made was allowed by its role', async () => {
  const { emulator, wire } = deployed.cloud;
  expect(await (await fetch(`${emulator.endpoint}/_ministack/health`)).json()).toMatchObject({
    auth: 'enabled',
  });
  expect(new Set(wire.calls.map(({ service }) => service))).toEqual(
    new Set(['s3', 'glue', 'states', 'monitoring', 'secretsmanager']),
  );
  expect(wire.calls.filter(({ status }) => status === 403)).toEqual([]);
});

test('the Lambdas ran on Node 24, as they do on AWS', () => {
  expect(new Set(deployed.cloud.wire.calls.map(({ node }) => node))).toEqual(new Set(['24']));
});
