import { expect, test } from 'vitest';
import { withSession } from '../../lib/engines/duckdb/session.ts';
import { areDenseAndDistinct } from '../../lib/pipeline/rows/dense-keys.ts';

const ORDERS =
  "SELECT 'north' AS shop, id // 4 - 3000 AS id, CAST(id % 4 AS INTEGER) AS line FROM range(40000) AS rows (id)";

const areShownDistinct = (select: string, columns = ['shop', 'line', 'id'], where = 'true') =>
  withSession(async (session) => {
    await session.run(`CREATE TABLE orders AS ${select}`);
    return areDenseAndDistinct(session, 'orders', columns, where);
  });

const withRows = (rows: string) => `${ORDERS} UNION ALL VALUES ${rows}`;

test('keys that count up are shown to be distinct, whichever column counts', async () => {
  expect(await areShownDistinct(ORDERS)).toBe(true);
  expect(await areShownDistinct(withRows("('south', 5, 0), ('north', NULL, 0), ('north', 5, NULL)"))).toBe(
    true,
  );
});

test.each([
  ['the lowest bit', "('north', 0, 1)"],
  ['the highest bit', "('north', 63, 1)"],
  ['a negative number', "('north', -1, 3)"],
  ['the largest number', "('north', 9223372036854775807, 0), ('north', 9223372036854775807, 0)"],
  ['no number', "('north', NULL, 0), ('north', NULL, 0)"],
  ['no text', '(NULL, 7, 0), (NULL, 7, 0)'],
])('a key that is doubled after the sample is not overlooked: %s', async (_, rows) => {
  expect(await areShownDistinct(withRows(rows))).toBe(false);
});

test('rows that do not compete are left aside', async () => {
  const doubled = withRows("('south', 1, 0), ('south', 1, 0)");
  expect(await areShownDistinct(doubled, undefined, "shop = 'north'")).toBe(true);
});

test.each([
  ['far apart', 'SELECT id * 1000 AS id FROM range(40000) AS rows (id)'],
  ['text', 'SELECT CAST(id AS VARCHAR) AS id FROM range(40000) AS rows (id)'],
])('keys that are %s are left to the sort', async (_, select) => {
  expect(await areShownDistinct(select, ['id'])).toBe(false);
});
