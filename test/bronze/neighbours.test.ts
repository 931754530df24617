import { expect, test } from 'vitest';
import { own, staged, valuesOf } from './staging.ts';

// What is worked out for one file is kept for the next, which must not be read by it if it differs.

test('files in a row with the same keys are each read by their own nesting, order and folders', async () => {
  const columns = { id: 'int', name: { type: 'string', from: ['who.name', 'who'] }, day: 'int' } as const;
  const rows = [
    [{ id: 1, who: 'Ada' }, 'Ada'],
    [{ id: 2, who: { name: 'Bram' } }, 'Bram'],
    [{ id: 3, who: 'Cleo' }, 'Cleo'],
    [{ who: 'Dev', id: 4 }, 'Dev'],
    [{ WHO: 'Eli', id: 5 }, 'Eli'],
  ] as const;
  const files = Object.fromEntries(rows.map(([row]) => [`day=${row.id}/t.json`, JSON.stringify([row])]));
  const outcomes = await staged(files, own({ t: { columns } }));
  expect(Object.values(outcomes).flatMap(valuesOf)).toEqual(
    rows.map(([{ id }, name]) => ({ id: `${id}`, name, day: `${id}` })),
  );
});

test('files in a row with the same columns go each to the source of its own name', async () => {
  const dataset = own({
    sales: { columns: { id: 'int', sold: { type: 'int', from: 'n' } } },
    refunds: { columns: { id: 'int', returned: { type: 'int', from: 'n' } } },
  });
  const outcomes = await staged(
    { 'sales.json': '[{"id": 1, "n": 10}]', 'refunds.json': '[{"id": 2, "n": 20}]' },
    dataset,
  );
  expect(valuesOf(outcomes['sales.json'])).toEqual([{ id: '1', sold: '10' }]);
  expect(valuesOf(outcomes['refunds.json'])).toEqual([{ id: '2', returned: '20' }]);
});
