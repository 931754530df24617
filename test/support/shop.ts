import { integer, text } from '../../lib/bronze/values/parsers.ts';
import type { Dataset } from '../../lib/define/dataset.ts';
import { critical, int, long, type Model, string, warning } from '../../lib/define/model.ts';
import type { Source } from '../../lib/define/source.ts';

// The smallest dataset with all that the pipeline knows: a calendar, a linked source, a batched
// table and one that spans batches.

const days: Source = {
  name: 'days',
  required: ['day_id', 'year'],
  requiredAny: ['year'],
  fields: ['day_id', 'year'],
  columns: { day_id: integer, year: integer },
  key: ['day_id'],
};

const sales: Source = {
  name: 'sales',
  required: ['day_id', 'item'],
  requiredAny: ['amount'],
  fields: ['day_id', 'item', 'amount'],
  columns: { day_id: integer, item: text, amount: integer },
  key: ['day_id', 'item'],
  link: 'day_id',
  invalid: { 'negative amount': 'amount < 0' },
};

export const salesModel: Model = {
  database: {
    name: 'shop_silver',
    layer: 'silver',
    auditColumns: { created: 'created', updated: 'updated' },
  },
  name: 'sales',
  grain: 'One row for each item on each day.',
  key: ['day_id', 'item'],
  partitionBy: ['year'],
  columns: {
    year: int('The year.'),
    day_id: int('The day.'),
    item: string('What.'),
    amount: int('How many.'),
  },
  checks: [critical('amount is below 1000', 'amount >= 1000'), warning('amount is not 13', 'amount = 13')],
  sql: 'SELECT year, day_id, item, amount FROM staged_sales',
};

export const totalsModel: Model = {
  database: { name: 'shop_gold', layer: 'gold' },
  name: 'totals',
  grain: 'One row for each item.',
  key: ['item'],
  partitionBy: [],
  columns: { item: string('What.'), total: long('Over all years.') },
  sql: 'SELECT item, sum(amount) AS total FROM yearly GROUP BY item',
};

export const shop: Dataset = {
  name: 'shop',
  description: 'Invented sales',
  sources: [sales, days],
  ignored: [],
  batchColumn: 'year',
  calendar: { source: days, waiting: 'day not yet known' },
  intermediates: [
    { name: 'yearly', sql: 'SELECT year, item, sum(amount) AS amount FROM sales GROUP BY year, item' },
  ],
  models: [salesModel, totalsModel],
  analyses: [],
};

export const daysCsv = (...rows: string[]) => ['day_id,year', ...rows, ''].join('\n');
export const salesCsv = (...rows: string[]) => ['day_id,item,amount', ...rows, ''].join('\n');

/** Two years with three sales each. */
export const OPENING = {
  'days.csv': daysCsv('1,2001', '2,2002'),
  '2020-01-01/sales.csv': salesCsv('1,tea,1', '1,jam,2', '1,egg,3', '2,tea,10', '2,jam,20', '2,egg,30'),
};

export const OPENING_TOTALS = { egg: 33, jam: 22, tea: 11 };

type Queryable = { query(sql: string): Promise<Record<string, unknown>[]> };

/** Each item's total, by the gold table or by the silver one. */
export async function totals(lake: Queryable, from = 'shop_gold.totals') {
  const rows = await lake.query(`SELECT item, total FROM ${from}`);
  return Object.fromEntries(rows.map(({ item, total }) => [item, total]));
}

export const SILVER_TOTALS = '(SELECT item, sum(amount) AS total FROM shop_silver.sales GROUP BY item)';
