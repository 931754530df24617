import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile } from '../../lib/define/compile.ts';
import { withSession } from '../../lib/engines/duckdb/session.ts';
import { scratchFolder } from './files.ts';
import { testLake } from './lake.ts';

/** Values that a double, or a clock of milliseconds, would change. One row comes from each format. */
export const EXACT_ROWS = [
  {
    id: '9007199254740993',
    day: '0001-01-01',
    amount: '-9999999999999999999999999999.9999999999',
    price: '0.30',
    seen: '1969-12-31T23:59:59.999999Z',
  },
  {
    id: '9007199254740995',
    day: '2024-02-29',
    amount: '0.0000010001',
    price: '-12.50',
    seen: '2024-02-29T12:00:00.000001Z',
  },
  {
    id: '9223372036854775807',
    day: '9999-12-31',
    amount: '1234567890123456789012345678.0123456789',
    price: '99999999999999999.99',
    seen: '9999-12-31T23:59:59.999999Z',
  },
];

/** A row as JSON, in which its numbers are numbers. */
export const exactJson = ({ id, day, amount, price, seen }: (typeof EXACT_ROWS)[number]) =>
  `{"id":${id},"day":"${day}","amount":${amount},"price":${price},"seen":"${seen}"}`;

const [fromCsv, fromJson, fromParquet] = EXACT_ROWS;

/** Conditions that lie on a file's bounds, and the rows that meet them. */
export const FILTERS: [string, typeof EXACT_ROWS][] = [
  ['id = 9007199254740993', [fromCsv]],
  ["day = DATE '2024-02-29'", [fromJson]],
  ["price = CAST('-12.50' AS DECIMAL(19, 2))", [fromJson]],
  [`amount >= CAST('${fromParquet.amount}' AS DECIMAL(38, 10))`, [fromParquet]],
];

const columns = {
  id: 'long',
  day: 'date',
  amount: 'decimal(38,10)',
  price: 'decimal(19,2)',
  seen: 'timestamp',
} as const;

export const EXACT_DEFINITION = {
  name: 'exact',
  sources: { payments: { columns, key: ['id'] } },
  tables: {
    payments: {
      columns,
      key: ['id'],
      partitionBy: ['day'],
      sql: `SELECT ${Object.keys(columns).join(', ')} FROM staged_payments`,
    },
  },
};

export async function exactFiles() {
  const path = join(scratchFolder(), 'payments.parquet');
  const casts = Object.entries(columns).map(
    ([name, type]) => `CAST('${fromParquet[name]}' AS ${type}) AS ${name}`,
  );
  await withSession((session) => session.run(`COPY (SELECT ${casts.join(', ')}) TO '${path}'`));
  return {
    'payments.csv': `${Object.keys(columns)}\n${Object.values(fromCsv)}\n`,
    'payments.json': `[${exactJson(fromJson)}]`,
    'payments.parquet': readFileSync(path),
  };
}

/** A lake whose table `exact_gold.payments` holds those rows. */
export async function exactLake(sinks: object[] = []) {
  const lake = testLake({ ...compile(EXACT_DEFINITION), sinks });
  await lake.load(await exactFiles());
  return { ...lake, tableFolder: join(lake.folder, 'gold/exact_gold/payments') };
}
