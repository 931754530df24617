import { describe, expect, test } from 'vitest';
import { testLake } from '../support/lake.ts';
import { loadOwn } from '../support/own-dataset.ts';

const sources = {
  orders: {
    columns: { id: 'long', day: 'date', total: 'decimal(15,2)', items: 'int' },
    key: ['id'],
    orderBy: ['day'],
  },
};

const typesOf = ({ columns }) => Object.entries(columns).map(([name, { type }]) => `${name} ${type}`);

async function inferred(table: object, more = {}, config = {}) {
  const { models } = await loadOwn({ sources, tables: { out: table }, ...more }, {}, config);
  return typesOf(models[0]);
}

describe("a table's columns are those of its SELECT", () => {
  test('each with the type that holds its values', async () => {
    const sql = `
      SELECT count(*) AS N, sum(items) AS items, sum(total) AS total, avg(total) AS mean, min(day) AS "Day",
        now() AS seen, 1::TINYINT AS tiny, 1::UINTEGER AS unsigned, hash(1) AS hashed, 1::FLOAT AS single,
        uuid() AS token, 'a'::ENUM('a') AS kind, to_json([1]) AS list, true AS flag
      FROM staged_orders; -- done`;
    expect(await inferred({ sql })).toEqual([
      ...[
        'n long',
        'items long',
        'total decimal(38,2)',
        'mean double',
        'day date',
        'seen timestamp',
        'tiny int',
      ],
      ...[
        'unsigned long',
        'hashed decimal(20,0)',
        'single double',
        'token string',
        'kind string',
        'list string',
      ],
      'flag boolean',
    ]);
  });

  test('but for the types that it declares', async () => {
    const columns = { total: 'double', id: { description: 'The order.' } };
    expect(await inferred({ columns, key: ['id'], sql: 'SELECT * FROM staged_orders' })).toEqual([
      ...['id long', 'day date', 'total double', 'items int'],
    ]);
  });

  test("with a row's origin only where it is named", async () => {
    expect(await inferred({ sql: 'SELECT id, _path FROM staged_orders' })).toEqual([
      'id long',
      '_path string',
    ]);
    expect(await inferred({ sql: 'SELECT * EXCLUDE (total, items) FROM history_orders' })).toEqual([
      ...['id long', 'day date', '_valid_from date', '_valid_to date'],
    ]);
  });

  test('unless it lists them with its key, when a * adds none', async () => {
    const listed = { columns: { day: 'date', id: 'long' }, key: ['id'] };
    expect(await inferred({ ...listed, sql: 'SELECT *, [1] AS list, 1 + 1 FROM staged_orders' })).toEqual([
      ...['day date', 'id long'],
    ]);
    expect(await inferred({ ...listed, sql: 'SELECT id, day, items FROM staged_orders' })).toContain(
      'items int',
    );
  });

  test("with the config's settings, on which a type may depend", async () => {
    const settings = { rate: { type: 'number', default: 1 } };
    const config = { datasets: { d: { settings: { rate: 1.25 } } } };
    expect(await inferred({ sql: 'SELECT :rate AS rate' }, { settings }, config)).toEqual([
      'rate decimal(3,2)',
    ]);
  });

  test('where a year or a month that partitions it is an int or a date', async () => {
    const sql = "SELECT year(day) AS year, date_trunc('month', day) AS month FROM staged_orders";
    expect(await inferred({ sql, partitionBy: ['year', 'month'] })).toEqual(['year int', 'month date']);

    const monthly = { orders: { ...sources.orders, derived: { month: "date_trunc('month', day)" } } };
    const table = { sql: 'SELECT month FROM staged_orders', partitionBy: ['month'] };
    expect(await inferred(table, { sources: monthly, batchColumn: 'month' })).toEqual(['month date']);

    const asText = { ...table, columns: { month: 'string' } };
    const {
      sources: [unchanged],
    } = await loadOwn({ sources: monthly, tables: { out: asText } });
    expect(unchanged.derived).toEqual(monthly.orders.derived);
  });
});

test('SQL files are tables in silver/ and gold/, and steps elsewhere', async () => {
  const dataset = await loadOwn(
    {
      sqlFolder: 'models',
      sources: { orders: { columns: { id: 'long', total: 'double' } } },
      tables: {
        orders: { key: ['id'] },
        select: { key: ['n'] },
        small: { publish: false, sql: 'FROM orders WHERE total < 5' },
      },
    },
    {
      'models/silver/orders.sql':
        '\ufeff-- One row for\r\n-- each order.\r\n\r\n-- A note.\r\nSELECT * FROM staged_orders;\r\n',
      'models/steps/large.sql': "FROM orders WHERE total >= 5 AND ';' <> '--' /* it's; */ ; -- the end",
      'models/gold/finance/select.sql': 'SELECT count(*) AS n, sum(large.total) AS total FROM large, small',
      'models/gold/.select.sql': 'an editor left this',
    },
  );
  const lake = testLake(dataset);
  await lake.load({ 'orders.csv': 'id,total\n1,2\n2,7\n3,8\n' });

  expect(dataset.models[0].grain).toBe('One row for each order.');
  expect(await lake.contents()).toEqual({
    'd_silver.orders': [
      [1, 2],
      [2, 7],
      [3, 8],
    ],
    'd_gold.select': [[2, 15]],
  });
});

test('comma joins, CTEs named like tables and checks find the tables that they read', async () => {
  const table = (sql: string, more = {}) => ({ columns: { id: 'int' }, key: ['id'], sql, ...more });
  const known = { name: 'is known', level: 'critical', failsWhen: 'id NOT IN (SELECT id FROM customers)' };
  const lake = testLake(
    await loadOwn({
      sources: { t: { columns: { id: 'int' } } },
      tables: {
        checked: table('SELECT id FROM staged_t', { checks: [known] }),
        joined: table('SELECT c.id FROM staged_t t, customers c WHERE t.id = c.id'),
        items: table('WITH orders AS (SELECT id FROM staged_t) SELECT id FROM orders'),
        orders: table('SELECT id FROM items'),
        customers: table('SELECT id FROM orders WHERE id < 2'),
      },
    }),
  );
  await lake.load({ 'a.csv': 'id\n1\n' });
  expect(Object.values(await lake.contents())).toEqual(Array(5).fill([[1]]));
  await expect(lake.load({ 'b.csv': 'id\n2\n' })).rejects.toThrow(/checked: is known/);
});

test('a source, a table and a column may be named constructor', async () => {
  const columns = { constructor: 'string', points: { type: 'int', from: 'pts' } };
  const definition = {
    sources: { constructor: { columns, derived: { twice: 'points * 2' } } },
    tables: { constructor: { key: ['constructor'], sql: 'FROM staged_constructor' } },
  };
  const lake = testLake(await loadOwn(definition));
  await lake.load({ 'a.csv': 'Constructor,pts\nLotus,9\n' });
  await lake.load({ 'b.csv': 'Constructor,pts\nMatra,6\n' });
  expect(await lake.contents()).toEqual({
    'd_gold.constructor': [
      ['Lotus', 9, 18],
      ['Matra', 6, 12],
    ],
  });
});

test("a row's origin can be the key of its table, also batch by batch", async () => {
  const lake = testLake(
    await loadOwn({
      batchColumn: 'month',
      sources: { t: { columns: { day: 'date' }, derived: { month: "date_trunc('month', day)" } } },
      tables: {
        all: { key: ['_path', '_row'], partitionBy: ['month'], sql: 'FROM staged_t' },
        last: { sql: 'SELECT max(_path) AS _path, max(_row) AS _row FROM "all"' },
      },
    }),
  );
  await lake.load({ 'a.csv': 'day\n2024-01-05\n2024-02-05\n' });
  await lake.load({ 'b.csv': 'day\n2024-01-05\n' });
  expect(await lake.contents()).toEqual({
    'd_gold.all': [
      ['2024-01-05', '2024-01-01', 'a.csv', 1],
      ['2024-01-05', '2024-01-01', 'b.csv', 1],
      ['2024-02-05', '2024-02-01', 'a.csv', 2],
    ],
    'd_gold.last': [['b.csv', 2]],
  });
});

test('a PIVOT that does not list its values runs if the table declares its columns', async () => {
  const sql = 'PIVOT (SELECT shop, kind, n FROM staged_t) ON kind USING sum(n)';
  const lake = testLake(
    await loadOwn({
      sources: { t: { columns: { shop: 'string', kind: 'string', n: 'int' } } },
      tables: { wide: { columns: { shop: 'string', tea: 'int' }, key: ['shop'], sql } },
    }),
  );
  await lake.load({ 't.csv': 'shop,kind,n\nAna,tea,2\nAna,tea,3\n' });
  expect(await lake.contents()).toEqual({ 'd_gold.wide': [['Ana', 5]] });
});
