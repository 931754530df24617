import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FORMATS } from '../../lib/cli/formats.ts';
import { queryLocally } from '../../lib/operations/query.ts';
import { visibleTables } from '../../lib/state/published.ts';
import { EXACT_ROWS, exactJson, exactLake } from '../support/exact-values.ts';

test('decimals, longs and microseconds come from CSV, JSON and Parquet to a query and to files exactly', async () => {
  const { lake, dataset, folder } = await exactLake(
    ['out.csv', 'out.jsonl'].map((name) => ({ type: 'file', table: 'payments', name })),
  );
  const result = await queryLocally(
    lake,
    await visibleTables(lake, [dataset]),
    'FROM exact_gold.payments ORDER BY id',
  );
  const sink = (name: string) => readFileSync(join(folder, 'sinks/exact', name), 'utf8');

  const csv = [Object.keys(EXACT_ROWS[0]), ...EXACT_ROWS.map(Object.values)].join('\n');
  expect([FORMATS.csv(result), sink('out.csv')]).toEqual([csv, `${csv}\n`]);
  expect(FORMATS.json(result)).toBe(`[\n${EXACT_ROWS.map(exactJson).join(',\n')}\n]`);
  expect(sink('out.jsonl')).toBe(`${EXACT_ROWS.map(exactJson).join('\n')}\n`);
});
