import { critical, defineDataset, warning } from 'pitwall';

export default defineDataset({
  name: 'shop',
  description: 'An invented shop: its orders, its customers, and revenue by city',
  sqlFolder: 'models',
  sources: {
    // A change feed: each row inserts, updates or deletes one order.
    orders: {
      files: '**/orders/*.csv',
      columns: {
        op: 'string',
        order_id: 'long',
        customer_id: 'long',
        status: 'string',
        total: 'decimal(15,2)',
        placed_on: { type: 'date', format: '%d/%m/%Y' },
        changed_at: 'timestamp',
      },
      key: ['order_id'],
      orderBy: ['changed_at'],
      deleteWhen: "op = 'D'",
      invalid: { 'total is negative': 'total < 0' },
    },
    customers: {
      files: '**/customers/*.jsonl',
      columns: {
        customer_id: { type: 'long', from: 'id' },
        name: 'string',
        city: { type: 'string', from: 'address.city' },
        updated_at: 'timestamp',
      },
      key: ['customer_id'],
      orderBy: ['updated_at'],
    },
  },
  tables: {
    orders: {
      key: ['order_id'],
      checks: [
        critical('status is known', "status NOT IN ('placed', 'paid', 'refunded')"),
        warning('customer is known', 'customer_id NOT IN (SELECT customer_id FROM customers)'),
      ],
    },
    customers: { key: ['customer_id'] },
    customer_history: { key: ['customer_id', 'valid_from'] },
    monthly_revenue: {
      key: ['month', 'city'],
      columns: { revenue: { type: 'decimal(15,2)', description: 'The sum of paid orders, in dollars.' } },
    },
  },
  analyses: {
    'best-cities': {
      description: 'The cities with the most revenue',
      parameters: { limit: { type: 'integer', default: 10 } },
      sql: `
        SELECT city, sum(revenue) AS revenue
        FROM shop_gold.monthly_revenue
        GROUP BY city
        ORDER BY revenue DESC
        LIMIT :limit`,
      chart: { type: 'bar', x: 'city', y: 'revenue' },
    },
  },
});
