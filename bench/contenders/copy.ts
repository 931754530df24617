import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { literal } from '../../lib/sql.ts';
import { type Contender, parquetRows } from './contender.ts';
import { floor } from './floor.ts';

/** The floor for CloudTrail: bare DuckDB finds the files' fields itself, and copies their events to Parquet. */
export const copy: Contender = {
  ...floor,

  async reset(input) {
    const folder = floor.outputOf(input);
    const files = `read_json(${literal(join(input.bronze, '**/*.json.gz'))}, union_by_name = true)`;
    const events = `SELECT event.* FROM (SELECT unnest(Records) AS event FROM ${files})`;
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'job.sql'), `COPY (${events}) TO ${literal(join(folder, 'events.parquet'))}`);
  },

  rowsOf: async (input) =>
    `SELECT eventID AS event_id, eventName AS event_name
     ${parquetRows(join(floor.outputOf(input), 'events.parquet'))}`,
};
