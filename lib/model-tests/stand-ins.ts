import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { columnKey } from '../bronze/names.ts';
import type { Dataset } from '../define/dataset.ts';
import { isModel, relationsOf } from '../define/graph.ts';
import { inputName, type TableInput } from '../define/inputs.ts';
import { qualifiedName, type Relation } from '../define/model.ts';
import { rowsIn, selectTexts } from '../define/seeds.ts';
import { sqlType } from '../engines/duckdb/types.ts';
import { PitwallError } from '../errors.ts';
import type { Columns } from '../iceberg/schema.ts';
import { identifier } from '../sql.ts';

// A file given/NAME.csv stands in for the table, step or input of that name. Columns that it lacks are NULL.

export const isNamedBy = (path: string, table: Relation | TableInput): boolean =>
  [table.name, ...('database' in table ? [qualifiedName(table)] : [])].some(
    (name) => `${name}.csv` === basename(path),
  );

export const mayStandIn = (dataset: Dataset, path: string): boolean =>
  [...relationsOf(dataset), ...(dataset.inputs ?? [])].some((table) => isNamedBy(path, table));

const selectNulls = (columns: Columns): string =>
  `SELECT ${Object.entries(columns)
    .map(([name, { type }]) => `CAST(NULL AS ${sqlType(type)}) AS ${identifier(name)}`)
    .join(', ')}`;

/** The dataset with the files' rows in those places. An input that has no file has no rows. */
export function withStandIns(dataset: Dataset, paths: readonly string[]): Dataset {
  const { models, intermediates, inputs = [], batchColumn, calendar } = dataset;
  function replaced<T extends Relation>(relation: T): T {
    const path = paths.find((each) => isNamedBy(each, relation));
    const model: Relation = relation;
    return path
      ? { ...relation, sql: selectGiven(path, isModel(model) ? model.columns : relation.sql) }
      : relation;
  }
  const steps = inputs.map((input) => {
    const path = paths.find((each) => isNamedBy(each, input));
    return {
      name: inputName(input),
      sql: path ? selectGiven(path, input.columns) : `${selectNulls(input.columns)} WHERE false`,
    };
  });
  return {
    ...dataset,
    inputs: undefined,
    intermediates: [...steps, ...intermediates.map(replaced)],
    models: models.map(replaced),
    // Batches come of a source's files, which given rows do not have.
    batchColumn: paths.length > 0 && !calendar ? undefined : batchColumn,
  };
}

/** A step has no declared columns, and takes the types of its own SQL. */
function selectGiven(path: string, original: Columns | string): string {
  const [header = [], ...rows] = rowsIn(readFileSync(path), (problem) => {
    throw new PitwallError(`given/${basename(path)} ${problem}`);
  });
  const known = typeof original === 'string' ? [] : Object.keys(original);
  const names = header.map(
    (heading) => known.find((name) => columnKey(name) === columnKey(heading)) ?? heading,
  );
  const stranger = known.length > 0 && names.find((name) => !known.includes(name));
  if (stranger)
    throw new PitwallError(
      `given/${basename(path)} has the column "${stranger}". Choose from: ${known.join(', ')}.`,
    );
  const values = names
    .map(identifier)
    .map((name) => `cast_to_type(nullif(given.${name}, 'NULL'), original.${name}) AS ${name}`);
  return `
    SELECT original.* REPLACE (${values.join(', ')}) FROM (${selectTexts(names, rows)}) AS given
    LEFT JOIN (SELECT * FROM (${typeof original === 'string' ? original : selectNulls(original)}\n) LIMIT 0) AS original ON false`;
}
