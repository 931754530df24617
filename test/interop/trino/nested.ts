import { expect, test } from 'vitest';
import { loadOwn } from '../../support/own-dataset.ts';
import { FIRST_FILES, LATER_FILES, LOOK_UPS, nestedDefinition, SCANS } from '../readers/nested-lake.ts';
import { type Cloud, cloudLake } from './cloud.ts';

const PARTS = `
  SELECT id, to_hex(label), tags[1], cardinality(tags), items[1].weight, CAST(items[1].price AS VARCHAR), to_hex(items[1].seal),
    CAST(route.sent AS VARCHAR), route.stops['a b'][1], route IS NULL
  FROM d_gold.parcels ORDER BY id`;

export function nestedTests(cloud: () => Cloud) {
  test.each(['duckdb', 'athena'])(
    'Trino reads the nested values and the hidden partitions that %s wrote',
    async (engine) => {
      const [before, after] = await Promise.all(
        [false, true].map((hasWeight) => loadOwn(nestedDefinition(hasWeight))),
      );
      const aws = await cloudLake(cloud(), [after], `nested${engine}`);
      expect((await aws.run(before, { engine }, FIRST_FILES)).error).toBeUndefined();
      const later = { ...LATER_FILES, 'more/scans.csv': 'id,seen,code\n1,,\n' };
      expect((await aws.run(after, { engine }, later)).error).toBeUndefined();
      expect((await aws.askAthena(PARTS)).rows).toEqual([
        [
          1,
          '00FF10',
          ' e\u0301 ',
          4,
          null,
          '1234567890123456789012345678.91',
          '80',
          '2024-03-01 10:00:00.000001',
          9007199254740993n,
          false,
        ],
        [2, '00', 'x', 1, 0.1, null, null, null, null, true],
        [3, null, null, null, null, null, null, null, null, true],
      ]);
      for (const [table, where, { id }] of LOOK_UPS.slice(0, 8)) {
        const condition = where.replace(/'(\d{4}-[\d-]+)T/g, "TIMESTAMP '$1 ");
        const { rows } = await aws.askAthena(
          `SELECT count(DISTINCT "$path"), bool_or(id = ${id}) FROM d_gold.${table} WHERE ${condition}`,
        );
        expect(rows, where).toEqual([[1, true]]);
      }
      for (const table of ['by_day', 'by_id', 'by_code', 'by_both'])
        expect((await aws.askDuckDb(`SELECT count(*) FROM d_gold.${table}`)).rows).toEqual([
          [SCANS.length + 1],
        ]);
    },
  );

  test('on Athena a delivery replaces its own month, and a child follows its parent', async () => {
    const dataset = await loadOwn({
      sources: {
        costs: {
          files: '**/*.csv',
          snapshot: { by: 'folder', per: ['month'] },
          columns: { month: 'int', cost: 'int' },
        },
        orders: { files: '**/*.json', key: ['id'], columns: { id: 'int' } },
        lines: { parent: 'orders', records: 'lines', columns: { sku: 'string' } },
      },
      tables: { costs: { sql: 'SELECT * FROM staged_costs' }, lines: { sql: 'SELECT * FROM staged_lines' } },
    });
    const aws = await cloudLake(cloud(), [dataset], 'deliveries');
    const { error } = await aws.run(
      dataset,
      { engine: 'athena' },
      {
        'v1/a.csv': 'month,cost\n1,1\n2,2\n',
        'v2/a.csv': 'month,cost\n2,20\n',
        'a.json': '[{"id": 1, "lines": [{"sku": "a"}, {"sku": "b"}]}, {"id": 1, "lines": [{"sku": "b"}]}]',
      },
    );
    expect(error).toBeUndefined();
    expect((await aws.askDuckDb('SELECT cost FROM d_gold.costs ORDER BY 1')).rows).toEqual([[1], [20]]);
    expect((await aws.askDuckDb('SELECT sku FROM d_gold.lines')).rows).toEqual([['b']]);
  });
}
