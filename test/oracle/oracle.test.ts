import { oracleTests } from './oracle.ts';

oracleTests(1, 6);
