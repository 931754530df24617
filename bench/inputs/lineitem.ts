import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { withSession } from '../../lib/engines/duckdb/session.ts';
import type { DatasetDefinition } from '../../lib/index.ts';
import { literal } from '../../lib/sql.ts';
import { BENCH_DATA, PYTHON_TOOLS } from '../places.ts';
import { runProcess } from '../process.ts';

export interface Lineitem {
  /** TPC-H's scale factor. At 1 there are 6 million rows. */
  readonly scale: number;
  readonly format: 'csv' | 'parquet';
  /** By the year of shipping. Otherwise the tables have no batches and no partitions. */
  readonly batched: boolean;
}

const FILES = 4;
const EXTRA_ROWS = 1000;

export const LINEITEM_COLUMNS = {
  l_orderkey: 'long',
  l_partkey: 'long',
  l_suppkey: 'long',
  l_linenumber: 'long',
  l_quantity: 'decimal(15,2)',
  l_extendedprice: 'decimal(15,2)',
  l_discount: 'decimal(15,2)',
  l_tax: 'decimal(15,2)',
  l_returnflag: 'string',
  l_linestatus: 'string',
  l_shipdate: 'date',
  l_commitdate: 'date',
  l_receiptdate: 'date',
  l_shipinstruct: 'string',
  l_shipmode: 'string',
  l_comment: 'string',
} as const;

const KEY = ['l_orderkey', 'l_linenumber'];

export function lineitemDefinition({ batched }: Lineitem): DatasetDefinition {
  const partitionBy = batched ? ['year'] : [];
  return {
    name: 'tpch',
    batchColumn: batched ? 'year' : undefined,
    sources: { lineitem: { columns: LINEITEM_COLUMNS, derived: { year: 'year(l_shipdate)' }, key: KEY } },
    tables: {
      lineitem: {
        layer: 'silver',
        columns: { ...LINEITEM_COLUMNS, year: 'int' },
        key: KEY,
        partitionBy,
        sql: `SELECT ${Object.keys(LINEITEM_COLUMNS).join(', ')}, year FROM staged_lineitem`,
      },
      totals: {
        columns: {
          year: 'int',
          l_returnflag: 'string',
          l_linestatus: 'string',
          quantity: 'double',
          n: 'long',
        },
        key: ['year', 'l_returnflag', 'l_linestatus'],
        partitionBy,
        sql: `
          SELECT year, l_returnflag, l_linestatus, sum(l_quantity) AS quantity, count(*) AS n
          FROM lineitem GROUP BY year, l_returnflag, l_linestatus`,
      },
    },
  };
}

type Columns = Readonly<Record<string, string>>;

/** The columns with their types, as a reading gives them. */
export const fieldsOf = (columns: Columns): string =>
  Object.entries(columns)
    .map(([name, type]) => `${name} ${type}`)
    .join(', ');

export function readCsv(path: string, columns: Columns = LINEITEM_COLUMNS): string {
  const types = Object.entries(columns).map(([name, type]) => `${name}: '${type}'`);
  return `read_csv(${literal(path)}, columns = {${types.join(', ')}})`;
}

/** Writes TPC-H's tables as CSV. */
export async function runTpchgen(folder: string, ...flags: string[]): Promise<void> {
  mkdirSync(folder, { recursive: true });
  await runProcess(join(PYTHON_TOOLS, 'tpchgen-cli'), 'csv', ...flags, `--output-dir=${folder}`);
}

/** The folder with the table's files, which all lakes of one scale and format share. */
async function generated(scale: number, format: Lineitem['format']): Promise<string> {
  const folder = join(BENCH_DATA, 'tpch', `${scale}-${format}`);
  if (existsSync(folder)) return folder;
  const partial = `${folder}.partial`;
  const files = join(partial, 'lineitem');
  rmSync(partial, { recursive: true, force: true });
  mkdirSync(files, { recursive: true });
  if (format === 'csv') {
    await runTpchgen(partial, '--tables=lineitem', `--scale-factor=${scale}`, `--parts=${FILES}`);
  } else {
    const csv = await generated(scale, 'csv');
    for (const name of readdirSync(csv)) {
      const target = literal(join(files, name.replace(/csv$/, format)));
      await withSession((session) => session.run(`COPY (FROM ${readCsv(join(csv, name))}) TO ${target}`));
    }
  }
  renameSync(files, folder);
  rmSync(partial, { recursive: true });
  return folder;
}

export async function writeLineitem(bronze: string, { scale, format }: Lineitem): Promise<void> {
  mkdirSync(bronze, { recursive: true });
  symlinkSync(await generated(scale, format), join(bronze, 'lineitem'));
}

/** Writes a thousand rows from all over the table, other ones for each `nth`: under new keys, or with other values. */
export async function writeExtraRows(
  folder: string,
  { scale }: Lineitem,
  kind: 'new' | 'changed',
  nth: number,
): Promise<void> {
  const path = join(folder, 'lineitem.csv');
  const edit = kind === 'new' ? `l_orderkey + ${nth * 1e9} AS l_orderkey` : 'l_quantity + 1 AS l_quantity';
  const rows = readCsv(join(await generated(scale, 'csv'), '*.csv'));
  mkdirSync(dirname(path), { recursive: true });
  await withSession((session) =>
    session.run(`
      COPY (
        SELECT * REPLACE (${edit}) FROM ${rows}
        ORDER BY hash(${KEY.join(', ')}) LIMIT ${EXTRA_ROWS} OFFSET ${(nth - 1) * EXTRA_ROWS}
      ) TO ${literal(path)}`),
  );
}
