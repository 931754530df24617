import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { boolean, long, string, tableDefinition } from '../../lib/define/model.ts';
import { currentSchema } from '../../lib/iceberg/metadata.ts';
import { queryLocally } from '../../lib/operations/query.ts';
import { visibleTables } from '../../lib/state/published.ts';
import { testLake } from '../support/lake.ts';
import { OPENING, OPENING_TOTALS, salesModel, shop, totals, totalsModel } from '../support/shop.ts';

async function openedThen(change: object) {
  const first = testLake(shop);
  await first.load(OPENING);
  return testLake({ ...shop, models: [{ ...salesModel, ...change }, totalsModel] }, first.folder);
}

test('a model that gains a column and widens a type evolves its table in place', async () => {
  const lake = await openedThen({
    columns: { is_tea: boolean('New.'), ...salesModel.columns, amount: long('Wider.') },
    sql: "SELECT *, item = 'tea' AS is_tea FROM staged_sales",
  });
  const earlier = Date.now();
  await lake.run();

  const { metadata } = await lake.lake.catalog.load(tableDefinition(salesModel));
  expect(currentSchema(metadata).fields.map(({ id, name, type }) => `${id} ${name} ${type}`)).toEqual([
    ...[
      '1 year int',
      '2 day_id int',
      '3 item string',
      '4 amount long',
      '5 created timestamp',
      '6 updated timestamp',
    ],
    '7 is_tea boolean',
  ]);
  const sql = 'SELECT sum(amount), count(is_tea) FROM shop_silver.sales';
  const rowsAt = async (time?: number) =>
    (await queryLocally(lake.lake, await visibleTables(lake.lake, [lake.dataset], time), sql)).rows;
  expect([await rowsAt(earlier), await rowsAt()]).toEqual([[[66, 0]], [[66, 6]]]);
});

test.each([
  ['type', { columns: { ...salesModel.columns, day_id: string('Text now.') } }, 'Keep its type'],
  ['partitioning', { partitionBy: ['year', 'item'] }, 'Restore the partitioning'],
])('an unsafe change of %s is refused with the remedy', async (_, change, remedy) => {
  const lake = await openedThen(change);
  expect((await lake.attempt()).error).toMatch(
    new RegExp(`${remedy}.*pitwall run --rebuild shop_silver.sales`),
  );
  expect(await totals(lake)).toEqual(OPENING_TOTALS);
});

test('a lake of a newer format is refused', async () => {
  const lake = await openedThen({});
  writeFileSync(join(lake.folder, 'state/shop/head/000000000999.json'), '{"format": 99}');
  await expect(lake.run()).rejects.toThrow(/has format 99.*Upgrade Pitwall/);
  await expect(totals(lake)).rejects.toThrow('Upgrade Pitwall');
});
