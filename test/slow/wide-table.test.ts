import { expect, test } from 'vitest';
import { own } from '../bronze/staging.ts';
import { testLake } from '../support/lake.ts';

test('a small file of thousands of columns loads, and is updated, with no setting for memory', async () => {
  const names = Array.from({ length: 2000 }, (_, place) => `c${place}`);
  const columns = {
    id: 'int',
    ...Object.fromEntries(names.map((name, place) => [name, place % 3 ? 'string' : 'double'])),
  };
  const tables = { out: { columns, key: ['id'], sql: 'SELECT * FROM staged_t' } };
  const lake = testLake(own({ t: { columns, key: ['id'] } }, { tables }));
  const file = (id: number, first: number) =>
    `id,${names}\n${id},${names.map((_, place) => first + place)}\n`;

  await lake.load({ 't/1.csv': file(1, 0) });
  await lake.load({ 't/2.csv': file(1, 10) });
  expect(await lake.query('SELECT id, c0, c1999 FROM own_gold.out')).toEqual([
    { id: 1, c0: 10, c1999: '2009' },
  ]);
});
