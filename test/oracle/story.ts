import type { DatasetDefinition } from '../../lib/index.ts';

/** A project and its runs, as plain data that can be printed, shrunk and pasted into a test. */
export interface Story {
  readonly runs: readonly Run[];
  /** Options of every run. */
  readonly options?: object;
}

export type Definition = Omit<DatasetDefinition, 'name'>;

export interface Run {
  /** Absent if it is that of the run before. */
  readonly definition?: Definition;
  /** The lines of each CSV file that lands, or null for one that is removed. All are in dated folders. */
  readonly files?: Record<string, readonly string[] | null>;
  /** One of `FAULTS`, from the run's nth write on, or from each of its writes in turn. */
  readonly fault?: { readonly name: string; readonly write: number | 'each' };
}

export type Bronze = Record<string, readonly string[]>;

export const landed = (bronze: Bronze, files: Run['files']): Bronze =>
  Object.fromEntries(Object.entries({ ...bronze, ...files }).filter(([, lines]) => lines));

/** Each run with its definition, and all that bronze then holds. */
export function statesOf({ runs }: Story) {
  let [definition, bronze] = [runs[0]?.definition, {} as Bronze];
  return runs.map((run) => {
    definition = run.definition ?? definition;
    bronze = landed(bronze, run.files);
    return { ...run, definition, bronze };
  });
}

// Plain DuckDB has no columns that a `*` leaves out. So in the replay only `traced_NAME` has `_path`, `_row` and
// `_file_date`, and a story's SQL gives in {{double braces}} what the replay needs and Pitwall must do without.

export const forPitwall = (definition: Definition) =>
  JSON.parse(JSON.stringify(definition), (_, value) =>
    typeof value === 'string' ? value.replace(/\{\{.*?\}\}/g, '') : value,
  );

export const forReplay = (sql: string) => sql.replace(/\{\{|\}\}/g, '');

/** Those of the names that a text has as a word. No column of a story is named as a table. */
export const namesIn = (text: string, names: readonly string[]) =>
  names.filter((name) => new RegExp(`\\b${name}\\b`).test(text));

export const without = (object: object, name: string) =>
  Object.fromEntries(Object.entries(object).filter(([key]) => key !== name));

/** The tables without one of them, and without all that read it. */
export function withoutTable(tables: Definition['tables'], name: string): Definition['tables'] {
  const others = without(tables, name);
  const readers = Object.keys(others).filter((other) => {
    const { sql, checks = [] } = others[other];
    return namesIn([sql, ...checks.flatMap(Object.values)].join(' '), [name]).length > 0;
  });
  return readers.reduce(withoutTable, others);
}
