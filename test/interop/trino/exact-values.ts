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

  test('Trino reads a table whose partition column was given another type, and its older snapshot', async () => {
    const before = compile(EXACT_DEFINITION);
    const { payments } = EXACT_DEFINITION.tables;
    const retyped = { ...payments, columns: { ...payments.columns, day: 'string' } };
    const after = compile({ ...EXACT_DEFINITION, tables: { payments: retyped } });
    const aws = await cloudLake(cloud(), [after], 'retyped');
    const [{ snapshotId }] = (await aws.run(before, {}, await exactFiles())).tables;
    expect((await aws.run(after, { rebuild: ['exact_gold.payments'] })).error).toBeUndefined();
    for (const version of ['', `FOR VERSION AS OF ${snapshotId}`]) {
      const result = await aws.onAthena(`SELECT * FROM exact_gold_retyped.payments ${version} ORDER BY id`);
      expect(FORMATS.json(result), version).toBe(asJson(EXACT_ROWS));
    }
  });
}
