import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { literal } from '../../lib/sql.ts';
import type { Input } from '../inputs/input.ts';
import { runProcess } from '../process.ts';
import type { Files } from '../readings/reading.ts';
import { type Step, stepsOf } from '../steps.ts';
import { type Contender, parquetRows } from './contender.ts';

const JOB = fileURLToPath(new URL('contenders/floor-job.js', import.meta.url));

const PREAMBLE = [
  'SET preserve_insertion_order = false',
  'CREATE MACRO regexp_like(text, pattern) AS regexp_matches(text, pattern)',
];

const pathOf = (input: Input, name = ''): string => join(input.folder, 'floor', name);

/** Bare DuckDB: its own readers, the models' SQL, and one plain Parquet file for each table. */
export const floor: Contender = {
  name: 'floor',
  rowsOf: async (input, model) => parquetRows(pathOf(input, `${model.name}.parquet`)),
  outputOf: pathOf,

  async reset(input) {
    rmSync(pathOf(input), { recursive: true, force: true });
    mkdirSync(pathOf(input));
    const statements = [...PREAMBLE, ...(await stepsOf(input)).flatMap((step) => statementsOf(input, step))];
    writeFileSync(pathOf(input, 'job.sql'), statements.join(';\n'));
  },

  async run(input) {
    const { seconds, peakBytes } = await runProcess(process.execPath, JOB, pathOf(input, 'job.sql'));
    return { seconds, peakBytes };
  },
};

function statementsOf(input: Input, { name, sql, files, table, held }: Step): string[] {
  const select = files
    ? `WITH raw_${name} AS (SELECT *, filename FROM ${readerOf(files)}) FROM (${sql})`
    : sql;
  if (!table) return [`CREATE ${held ? 'TABLE' : 'VIEW'} ${name} AS ${select}\n`];
  const file = literal(pathOf(input, `${name}.parquet`));
  const write = (rows: string): string => `COPY (${rows}) TO ${file} (COMPRESSION snappy)`;
  return held
    ? [`CREATE TABLE ${name} AS ${select}`, write(`FROM ${name}`)]
    : [write(select), `CREATE VIEW ${name} AS FROM read_parquet(${file})`];
}

function readerOf({ glob, format, fields, noValue = '', escapedBy = '"' }: Files): string {
  const columns = fields.replace(/(\w+) (\w+(?:\(\d+,\d+\))?)/g, "'$1': '$2'");
  const given = `${literal(glob)}, columns = {${columns}}, hive_partitioning = false, auto_detect = false`;
  if (format === 'json array') return `read_json(${given}, format = 'array')`;
  if (format === 'json lines') return `read_json(${given}, format = 'newline_delimited')`;
  return `read_csv(${given}, header = ${format === 'csv'}, nullstr = ${literal(noValue)},
    escape = ${literal(escapedBy)}, null_padding = true)`;
}
