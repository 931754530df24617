import { describe, expect, test } from 'vitest';
import { readProject } from '../../lib/config/project.ts';
import { graphOf } from '../../lib/define/graph.ts';
import { edgesOf } from '../../lib/observe/lineage/graph.ts';
import { explain } from '../../lib/update/explain.ts';
import { pitwall } from '../support/command.ts';
import { scratchFolder } from '../support/files.ts';
import { testLake } from '../support/lake.ts';
import { loadOwn } from '../support/own-dataset.ts';

const orders = { key: ['id'], columns: { id: 'int', country: 'string', total: 'int' } };
const ORDERS = 'id,country,total\n1,NO,10\n2,NO,5\n3,SE,7\n';

describe('seeds and macros', () => {
  const withSeed = (csv: string | Buffer, tables = {}) =>
    loadOwn(
      { sqlFolder: 'm', sources: { orders }, tables },
      {
        'm/seeds/regions.csv': csv,
        'm/macros/Money Macros.sql': 'CREATE MACRO gross(net) AS sum(net) * 2;',
        'm/gold/by_region.sql':
          'SELECT region, gross(total) AS total FROM staged_orders JOIN regions USING (country) GROUP BY 1',
        'm/gold/copy.sql': 'FROM regions',
      },
    );

  test('an edit to a seed is a change, and a model with a macro is updated by rows', async () => {
    const first = testLake(await withSeed('country,region\nNO,North\nSE,"Central, it\'s"\n'));
    await first.load({ 'a/orders.csv': ORDERS });
    const { tables } = await first.load({ 'b/orders.csv': 'id,country,total\n4,SE,1\n' });
    expect(tables.map(({ update }) => update)).toEqual(['rows', 'skipped']);
    expect(await first.query('FROM d_gold.by_region ORDER BY 1')).toEqual([
      { region: "Central, it's", total: 16 },
      { region: 'North', total: 30 },
    ]);
    const edited = testLake(
      await withSeed('\ufeffCountry;Region\r\nNO;North\r\nSE;North\r\n\r\n'),
      first.folder,
    );
    await edited.run({ limits: { maxShrinkPercent: 100, maxInvalidPercent: 100 } });
    expect(await edited.query('FROM d_gold.by_region')).toEqual([{ region: 'North', total: 46 }]);
  });

  test("a seed's types change none of its values", async () => {
    const csv =
      'country,region,zip,version,rate,day,n,on,code\nNO,,007,1.1,0.5,2024-02-29,1,true,1\nSE,x,8,1.10,1.25,,-2,FALSE,2\n';
    const { models } = await withSeed(csv, { regions: { columns: { code: 'string' } } });
    expect(
      Object.values(models[1].columns)
        .map(({ type }) => type)
        .join(' '),
    ).toBe('string string string string decimal(20,2) date long boolean string');
  });

  test.for([
    ['country,region\nNO\n', {}, 'Line 2 has 1 cells for 2 columns'],
    ['country,,region\n', {}, 'gives each column a name'],
    [
      'country,region\nNO,1.5\n',
      { regions: { columns: { region: 'int' } } },
      'that its type int would change',
    ],
  ])('a faulty seed is named with its cause', async ([csv, tables, cause]) => {
    await expect(withSeed(csv, tables)).rejects.toThrow(cause);
  });
});

describe("another dataset's table", () => {
  const shop = {
    name: 'shop',
    sources: { orders },
    tables: { orders: { layer: 'silver', sql: 'FROM staged_orders', mayShrink: true } },
  };
  const finance = {
    name: 'finance',
    tables: {
      orders: {
        sql: 'SELECT shop_silver.orders.id, orders.total FROM shop_silver.orders WHERE total > 5',
        mayShrink: true,
      },
      countries: { sql: 'SELECT country, sum(o.total) AS total FROM "shop_silver".ORDERS o GROUP BY 1' },
    },
  };
  const projectWith = (...definitions) =>
    scratchFolder({
      'pitwall.config.json': JSON.stringify({ modules: definitions.map(({ name }) => `${name}.ts`) }),
      'in/orders.csv': ORDERS,
      ...Object.fromEntries(
        definitions.map((each) => [`${each.name}.ts`, `export default ${JSON.stringify(each)}`]),
      ),
    });
  async function lakesOf(reader: object) {
    const [upstream, downstream] = (await readProject(projectWith(reader, shop))).datasets.slice(-2);
    const first = testLake(upstream);
    return [first, testLake(downstream, first.folder)];
  }

  test('reaches its readers as changed rows, and only when it has changed', async () => {
    const [first, reader] = await lakesOf(finance);
    await first.load({ 'a/orders.csv': ORDERS });
    await reader.run();
    expect((await reader.run()).tables.some(({ changed }) => changed)).toBe(false);

    for (const [at, rows] of ['1,SE,4\n4,DK,9\n', '2,NO,6\n'].entries())
      await first.load(
        { [`b${at}/orders.csv`]: `id,country,total\n${rows}` },
        { thresholds: { tinyFileBytes: 0, rowsPerDelete: 1 } },
      );
    expect((await reader.run()).tables.map(({ update }) => update)).toEqual(['rows', 'rows']);
    expect(await reader.contents()).toEqual({
      'finance_gold.orders': [
        [2, 6],
        [3, 7],
        [4, 9],
      ],
      'finance_gold.countries': [
        ['DK', 9],
        ['NO', 6],
        ['SE', 11],
      ],
    });

    const graph = await graphOf(reader.dataset);
    expect(edgesOf(graph)).toContainEqual({ from: 'shop_silver.orders', to: 'finance_gold.countries' });
    expect((await explain(graph))[0].inputs).toEqual([{ input: 'shop_silver.orders', update: 'rows' }]);
  });

  test('has no rows before it is published, and is seen whole by every batch', async () => {
    const [first, reader] = await lakesOf({
      name: 'finance',
      batchColumn: 'year',
      sources: { payments: { columns: { year: 'int', id: 'int' } } },
      tables: {
        paid: {
          partitionBy: ['year'],
          sql: 'SELECT year, id, total FROM staged_payments LEFT JOIN shop_silver.orders USING (id)',
        },
      },
    });
    await reader.load({ 'payments.csv': 'year,id\n2001,1\n2002,3\n' });
    expect(Object.values(await reader.contents())).toEqual([
      [
        [2001, 1, null],
        [2002, 3, null],
      ],
    ]);
    for (const [path, rows, total] of [
      ['a', ORDERS, 7],
      ['b', 'id,country,total\n3,SE,8\n', 8],
    ]) {
      await first.load({ [`${path}/orders.csv`]: rows });
      await reader.run();
      expect(Object.values(await reader.contents())).toEqual([
        [
          [2001, 1, 10],
          [2002, 3, total],
        ],
      ]);
    }
  });

  test('a command that changes it runs its readers too', async () => {
    const cwd = projectWith(finance, shop);
    const { stdout } = await pitwall(['ingest', 'shop', 'in', '--json'], { cwd });
    expect(JSON.parse(stdout).map(({ dataset, tables }) => [dataset, tables[0].rows])).toEqual([
      ['shop', 3],
      ['finance', 2],
    ]);
    expect((await pitwall(['lineage', 'finance_gold.countries'], { cwd })).stdout).toContain(
      'shop_silver.orders',
    );
    expect((await pitwall(['report'], { cwd })).status).toBe(0);
  });

  test('a cycle is refused at load', async () => {
    const circular = { ...shop, tables: { ...shop.tables, back: { sql: 'FROM finance_gold.countries' } } };
    await expect(readProject(projectWith(finance, circular))).rejects.toThrow(
      'finance reads shop reads finance',
    );
  });
});
