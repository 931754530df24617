import { testLake } from '../support/lake.ts';
import { removalTests } from '../support/removals.ts';
import { shop } from '../support/shop.ts';

removalTests(() => testLake(shop).lake);
