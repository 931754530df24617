import { groupBy } from '../collections.ts';
import { glueDatabase } from '../config/aws-names.ts';
import type { Dataset } from '../define/dataset.ts';
import type { Database } from '../define/model.ts';
import { OPS_TABLES, runs } from '../state/ops-tables.ts';

export const OPS_DATABASE = runs.database.name;

/** The databases that a lake with these datasets needs, each once. */
export function databasesOf(datasets: readonly Dataset[]): Database[] {
  const tables = [...datasets.flatMap((dataset) => dataset.models), ...OPS_TABLES];
  const byName = groupBy(tables, ({ database }) => database.name);
  return [...byName.values()].flatMap(([table]) => table?.database ?? []);
}

/** Glue's name for each of them, by its declared name. */
export function glueDatabases(stage: string, datasets: readonly Dataset[]): Map<string, string> {
  return new Map(databasesOf(datasets).map(({ name }) => [name, glueDatabase(stage, name)]));
}
