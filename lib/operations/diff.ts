import type { Dataset } from '../define/dataset.ts';
import { auditColumnsOf, type Model, qualifiedName } from '../define/model.ts';
import { type RowChanges, rowChanges, type Side } from '../engines/duckdb/row-changes.ts';
import { rowsNotIn } from '../engines/duckdb/table-reader.ts';
import { typeText } from '../iceberg/column-type.ts';
import { type ScannedFile, scan } from '../iceberg/scan.ts';
import type { Schema } from '../iceberg/schema.ts';
import type { Lake } from '../iceberg/table.ts';
import type { PublishedTable } from '../state/published.ts';
import { publishedTables, schemaOf } from '../state/published.ts';

export interface TableDifference extends RowChanges {
  /** `database.table` */
  readonly table: string;
  /** The columns by which changed rows were paired. */
  readonly key: readonly string[];
  /** Each change to its columns, in words. */
  readonly schemaChanges: readonly string[];
}

/** How the datasets' tables at one time became those at another. */
export async function compareTimes(
  lake: Lake,
  datasets: readonly Dataset[],
  fromTime: number,
  toTime: number,
  limit = 0,
): Promise<TableDifference[]> {
  const tablesAt = async (time: number): Promise<PublishedTable[]> =>
    (await Promise.all(datasets.map((dataset) => publishedTables(lake, dataset, time)))).flat();
  const models = datasets.flatMap((dataset) => dataset.models);
  return compareTables(lake, models, [await tablesAt(fromTime), await tablesAt(toTime)], limit);
}

/**
 * How each model's table went from one state to another, with up to `limit` rows for each kind of change.
 * Audit timestamps do not count.
 */
export async function compareTables(
  lake: Lake,
  models: readonly Model[],
  states: readonly [from: readonly PublishedTable[], to: readonly PublishedTable[]],
  limit: number,
): Promise<TableDifference[]> {
  const differences: TableDifference[] = [];
  for (const model of models) {
    const [from, to] = states.map((tables) => tables.find(({ declaration }) => declaration === model));
    if (from || to) differences.push(await compareTable(lake, model, from, to, limit));
  }
  return differences;
}

async function compareTable(
  { store }: Lake,
  model: Model,
  from: PublishedTable | undefined,
  to: PublishedTable | undefined,
  limit: number,
): Promise<TableDifference> {
  const audit = Object.values(auditColumnsOf(model));
  const [earlier, later] = [from, to].map((each) => each && schemaOf(each));
  const [before = [], after = []] = await Promise.all(
    [from, to].map((each) => each && scan(store, each.table, each.snapshot)),
  );
  const newer = (earlier?.['schema-id'] ?? -1) > (later?.['schema-id'] ?? -1) ? earlier : later;
  // A column that keeps its id was renamed or widened in place, and its old files read as it is now.
  const side = (schema: Schema | undefined, files: ScannedFile[], others: ScannedFile[]): Side => ({
    fields: ((schema ?? newer)?.fields ?? [])
      .map((field) => newer?.fields.find(({ id }) => id === field.id) ?? field)
      .filter(({ name }) => !audit.includes(name)),
    files: rowsNotIn(files, others),
  });
  const sides = [side(earlier, before, after), side(later, after, before)] as const;
  const hasKey = sides.every(({ fields }) =>
    model.key.every((name) => fields.some((each) => each.name === name)),
  );
  const key = hasKey ? model.key : [];
  return {
    table: qualifiedName(model),
    key,
    schemaChanges: earlier && later ? schemaChanges(earlier, later) : [],
    ...(await rowChanges(store, sides, key, limit)),
  };
}

function schemaChanges(earlier: Schema, later: Schema): string[] {
  const typesOf = ({ fields }: Schema): Map<string, string> =>
    new Map(fields.map(({ name, type }) => [name, typeText(type)]));
  const [before, after] = [typesOf(earlier), typesOf(later)];
  return [...new Set([...after.keys(), ...before.keys()])].flatMap((name) => {
    const [was, is] = [before.get(name), after.get(name)];
    if (was === is) return [];
    if (was === undefined) return [`column ${name} is added, as ${is}`];
    return [is === undefined ? `column ${name} is dropped` : `column ${name} changes from ${was} to ${is}`];
  });
}
