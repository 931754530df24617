import { afterAll, beforeAll, describe, test } from 'vitest';
import { classificationTests } from './classification.ts';
import { type Cloud, startTrinoCloud } from './cloud.ts';
import { runDeployed } from './deployed.ts';
import { exactValueTests } from './exact-values.ts';
import { expressionTests } from './expressions.ts';
import { guaranteeTests } from './guarantees.ts';
import { limitTests } from './limits.ts';
import { nestedTests } from './nested.ts';
import { testSameRows } from './same-rows.ts';
import { SAMPLES } from './samples.ts';
import { timeTravelTests } from './time-travel.ts';
import { updateTests } from './updates.ts';

// Trino takes a while to start and to warm up, so the suites share one server.
let cloud: Cloud;
let deployed: Promise<void>;

beforeAll(async () => {
  cloud = await startTrinoCloud();
  deployed = runDeployed(cloud);
  // Its outcome is the last test's.
  deployed.catch(() => {});
});
afterAll(() => cloud?.stop());

describe('every dataset on Athena', () => testSameRows(() => cloud, 'samples', SAMPLES));
describe("the pipeline's guarantees on Athena", () => guaranteeTests(() => cloud));
describe('updates and delete files on Athena', () => updateTests(() => cloud));
describe('classifying rows on Athena', () => classificationTests(() => cloud));
describe('exact values on Athena', () => exactValueTests(() => cloud));
describe('nested types, hidden partitions and deliveries on Athena', () => nestedTests(() => cloud));
describe('expressions on Athena', () => expressionTests(() => cloud));
describe('time travel on Athena', () => timeTravelTests(() => cloud));
describe("Athena's limits", () => limitTests(() => cloud));

test('a deployed dataset runs on the engine that its setting or the flag names, and the state machine awaits a long query', () =>
  deployed);
