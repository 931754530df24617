import { describe } from 'vitest';
import { oracleTests } from '../oracle/oracle.ts';

describe('as files and models change', () => oracleTests(101, 60));

describe('when a write fails in some runs', () => oracleTests(201, 15, { faults: 0.4 }));

describe('when each write of a run fails in turn', () => oracleTests(301, 1, { faults: 'each' }));
