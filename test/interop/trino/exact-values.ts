import { expect, test } from 'vitest';
import { FORMATS } from '../../../lib/cli/formats.ts';
import { compile } from '../../../lib/define/compile.ts';
import { EXACT_DEFINITION, EXACT_ROWS, exactFiles, exactJson, FILTERS } from '../../support/exact-values.ts';
import { type Cloud, cloudLake } from './cloud.ts';

const asJson = (rows: typeof EXACT_ROWS) => `[\n${rows.map(exactJson).join(',\n')}\n]`;

export function exactValueTests(cloud: () => Cloud) {
  test.each(['duckdb', 'athena'])(
    'Trino reads every digit of what %s wrote, and finds it by bounds',
    async (engine) => {
      const dataset = compile(EXACT_DEFINITION);
      const aws = await cloudLake(cloud(), [dataset], `exact${engine}`);
      expect((await aws.run(dataset, { engine }, await exactFiles())).error).toBeUndefined();
      for (const [where, rows] of [['true', EXACT_ROWS], ...FILTERS]) {
        const result = await aws.askAthena(`SELECT * FROM exact_gold.payments WHERE ${where} ORDER BY id`);
        expect(FORMATS.json(result), where).toBe(asJson(rows));
      }
    },
  );
}
