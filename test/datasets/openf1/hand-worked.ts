import { beforeAll } from 'vitest';
import { openf1 } from '../../../lib/datasets/index.ts';
import type { RunSummary } from '../../../lib/observe/run-summary.ts';
import type { Files } from '../../support/files.ts';
import { testLake } from '../../support/lake.ts';

/** A CSV file from indented lines. */
export const csv = (text: string) => `${text.trim().replace(/\n\s+/g, '\n')}\n`;

/** A Grand Prix for each session key, a day apart and in the given year. */
export const races = (years: Record<number, number>) =>
  Object.entries(years).map(([key, year], day) => ({
    session_key: Number(key),
    meeting_key: Number(key),
    session_name: 'Race',
    location: `Town ${key}`,
    date_start: new Date(Date.UTC(year, 2, day + 1, 12)).toISOString(),
  }));

/** Text and bytes are written as given, lists as JSON. */
export type Inputs = Record<string, Files[string] | object[]>;

/** A lake that is loaded before the suite's tests. */
export function lakeOf(files: Inputs) {
  const lake = testLake(openf1);
  const loaded = { ...lake, summary: undefined as RunSummary, rows, column, failures };
  beforeAll(async () => {
    const contents = Object.entries(files).map(([path, content]) => [
      path,
      Array.isArray(content) ? JSON.stringify(content) : content,
    ]);
    loaded.summary = await lake.load(Object.fromEntries(contents));
  });

  /** Some columns of a table's rows, in the order of its key. */
  async function rows(table: string, columns: string, where = 'true') {
    const { database, key } = openf1.models.find(({ name }) => name === table);
    const sql = `SELECT ${columns} FROM ${database.name}.${table} WHERE ${where} ORDER BY ${key.join(', ')}`;
    return (await lake.query(sql)).map(Object.values);
  }

  async function column(table: string, name: string, where?: string) {
    return (await rows(table, name, where)).flat();
  }

  /** How many rows of a table or a source failed each check that any did. */
  function failures(table: string) {
    const failed = loaded.summary.failedChecks.filter((check) => check.table.split(/[./]/)[1] === table);
    return Object.fromEntries(failed.map(({ name, failedRows }) => [name, failedRows]));
  }

  return loaded;
}
