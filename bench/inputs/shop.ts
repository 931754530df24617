import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { DatasetDefinition } from '../../lib/index.ts';
import { LINEITEM_COLUMNS } from './lineitem.ts';

// The daily job's project: two change feeds, two reference tables, a wide join and two aggregates.

const MODELS = 'bench/inputs/shop';
const MONEY = 'decimal(15,2)';

/** TPC-H's tables, as its generator writes them. */
export const SHOP_COLUMNS = {
  orders: {
    o_orderkey: 'long',
    o_custkey: 'long',
    o_orderstatus: 'string',
    o_totalprice: MONEY,
    o_orderdate: 'date',
    o_orderpriority: 'string',
    o_clerk: 'string',
    o_shippriority: 'int',
    o_comment: 'string',
  },
  lineitem: { ...LINEITEM_COLUMNS, l_linenumber: 'int' },
  customer: {
    c_custkey: 'long',
    c_name: 'string',
    c_address: 'string',
    c_nationkey: 'long',
    c_phone: 'string',
    c_acctbal: MONEY,
    c_mktsegment: 'string',
    c_comment: 'string',
  },
  nation: { n_nationkey: 'long', n_name: 'string', n_regionkey: 'long', n_comment: 'string' },
} as const;

export type ShopTable = keyof typeof SHOP_COLUMNS;

const KEYS: Readonly<Record<ShopTable, readonly string[]>> = {
  orders: ['o_orderkey'],
  lineitem: ['l_orderkey', 'l_linenumber'],
  customer: ['c_custkey'],
  nation: ['n_nationkey'],
};

type Source = DatasetDefinition['sources'][string];

const reference = (table: ShopTable): Source => ({
  files: `**/${table}/*.csv`,
  columns: SHOP_COLUMNS[table],
  key: KEYS[table],
});

const feed = (table: ShopTable): Source => ({
  ...reference(table),
  columns: { op: 'string', changed_at: 'timestamp', ...SHOP_COLUMNS[table] },
  orderBy: ['changed_at'],
  deleteWhen: "op = 'D'",
});

export const SHOP: DatasetDefinition = {
  name: 'shop',
  sqlFolder: 'models',
  sources: {
    orders: feed('orders'),
    lineitem: feed('lineitem'),
    customer: reference('customer'),
    nation: reference('nation'),
  },
  tables: Object.fromEntries(Object.entries(KEYS).map(([table, key]) => [table, { key }])),
};

/** Gives a project the models, unedited. */
export function writeShopModels(project: string): void {
  cpSync(MODELS, join(project, 'models'), { recursive: true });
}

/** Changes every value of the smallest model, in another way for each `nth`. */
export function editRevenue(project: string, nth: number): void {
  const sql = readFileSync(join(MODELS, 'gold/revenue.sql'), 'utf8');
  writeFileSync(join(project, 'models/gold/revenue.sql'), sql.replace(' AS revenue', ` + ${nth} AS revenue`));
}
