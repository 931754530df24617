import type { TableDeclaration } from '../define/model.ts';
import type { Difference } from '../engines/duckdb/difference.ts';
import type { FileToRead } from '../engines/duckdb/table-reader.ts';
import { selectFiles } from '../engines/duckdb/table-reader.ts';
import { newFields } from '../iceberg/field-ids.ts';
import type { Field } from '../iceberg/schema.ts';
import { identifiers } from '../sql.ts';
import type { Run, RunContext } from '../state/run.ts';
import { areFew } from '../state/thresholds.ts';

/** How an input's rows differ from those that the last publication saw. */
export type Changes =
  | { readonly extent: 'none' | 'many' }
  | {
      readonly extent: 'few';
      readonly difference: Difference;
      /** A SELECT of its rows as they were. */
      before(): Promise<string>;
    };

/** A versioned relation: a source's kept rows, its history, or a table. Nothing is read until it is asked for. */
export interface Input {
  /** Lets the engine read its rows as they are now, by name. Returns about how many there are. */
  load(): Promise<number>;
  changes(): Promise<Changes>;
  /** A SELECT of its columns, without a row. */
  empty(): Promise<string>;
}

export function changesOf(
  run: Run,
  difference: Difference,
  rows: number,
  before: () => Promise<string>,
): Changes {
  const changed = difference.added + difference.removed;
  if (changed === 0) return { extent: 'none' };
  return areFew(run, changed, rows) ? { extent: 'few', difference, before } : { extent: 'many' };
}

/** A SELECT of the declared columns of some of a table's files. */
export async function selectDeclared(
  { lake }: RunContext,
  { columns }: TableDeclaration,
  fields: readonly Field[],
  files: readonly FileToRead[],
): Promise<string> {
  return `SELECT ${identifiers(Object.keys(columns))} FROM (${await selectFiles(lake.store, fields, files)})`;
}

export const selectNoRows = (context: RunContext, table: TableDeclaration): Promise<string> =>
  selectDeclared(context, table, newFields(Object.entries(table.columns)), []);
