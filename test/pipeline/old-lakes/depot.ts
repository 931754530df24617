// In the lake of format 3: a change feed with its history, a Parquet file, batches and a rollup.
export default {
  name: 'depot',
  batchColumn: 'year',
  sources: {
    orders: {
      files: '**/orders*.csv',
      columns: { op: 'string', id: 'long', year: 'int', sku: 'string', total: 'decimal(9,2)', seq: 'int' },
      key: ['id'],
      orderBy: ['seq'],
      deleteWhen: "op = 'D'",
    },
    items: { files: '**/items*.parquet', columns: { sku: 'string', label: 'string' }, key: ['sku'] },
  },
  tables: {
    orders: {
      layer: 'silver',
      key: ['id'],
      partitionBy: ['year'],
      sql: 'SELECT id, year, label, total FROM staged_orders LEFT JOIN staged_items USING (sku)',
    },
    versions: {
      layer: 'silver',
      partitionBy: ['year'],
      sql: 'SELECT id, year, _valid_from AS since, _valid_to AS until FROM history_orders',
    },
    yearly: {
      publish: false,
      sql: 'SELECT year, sku, count(*) AS orders, sum(total) AS total FROM staged_orders GROUP BY ALL',
    },
    sales: {
      key: ['sku'],
      sql: 'SELECT sku, sum(orders) AS orders, sum(total) AS total FROM yearly GROUP BY sku',
    },
  },
};
