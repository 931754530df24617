import { oracleTests } from './oracle.ts';

oracleTests(6, 7);
