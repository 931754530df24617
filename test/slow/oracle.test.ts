import { describe } from 'vitest';
import { oracleTests } from '../oracle/oracle.ts';

describe('as files and models change', () => oracleTests(101, 30));

describe.for(['changes', 'groups', 'whole'])(
  'when tables are updated by %s wherever that is valid',
  (strategy) => oracleTests(401, 12, { options: { strategy } }),
);

describe('when a write fails in some runs', () => oracleTests(201, 12, { faults: 0.4 }));

describe('when each write of a run fails in turn', () => oracleTests(301, 1, { faults: 'each' }));
