import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { testLake } from '../support/lake.ts';
import { loadOwn } from '../support/own-dataset.ts';

// Ordinary SQL whose rows must not depend on how the files arrived, or on how a run divides its work.

const limits = { maxShrinkPercent: 100, maxInvalidPercent: 100 };
const opened = async (definition, folder?: string) => testLake(await loadOwn(definition), folder);
const rowsOf = async (lake, table: string) => (await lake.contents())[`d_gold.${table}`];

test('an ASOF join on the batch column does not reach into an earlier batch', async () => {
  const lake = await opened({
    batchColumn: 'day',
    sources: {
      bids: { columns: { id: 'int', lot: 'string', day: 'date' } },
      floors: { columns: { lot: 'string', day: 'date', price: 'int' } },
    },
    tables: {
      out: {
        partitionBy: ['day'],
        sql: 'SELECT id, b.day, price FROM staged_bids b ASOF LEFT JOIN staged_floors USING (lot, day)',
      },
    },
  });
  await lake.load({
    'floors.csv': 'lot,day,price\nA,2024-03-01,5\n',
    'bids.csv': 'id,lot,day\n1,A,2024-03-01\n2,A,2024-03-02\n',
  });
  expect(await rowsOf(lake, 'out')).toEqual([
    [1, '2024-03-01', 5],
    [2, '2024-03-02', null],
  ]);
});
