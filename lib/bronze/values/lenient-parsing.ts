import type { DuckDBDataChunk, DuckDBVector } from '@duckdb/node-api';
import { duckdb } from '../../engines/duckdb/instance.ts';
import type { Session } from '../../engines/duckdb/session.ts';
import { literals } from '../../sql.ts';
import { type Faults, UnreadableFile } from '../unreadable.ts';
import { Ambiguous, type Clue, MAX_VALUE_LENGTH, type Notation } from './notation.ts';

export interface TypedColumn {
  /** As the user knows it. */
  readonly name: string;
  readonly notation: Notation;
}

/** Completes the SQL for a column's value: `usual` is what its parser made of `cell`. */
export type LenientParse = (column: TypedColumn, cell: string, usual: string) => string;

type CellReader = (file: number, row: number, text: string) => string | undefined;

/** By the number that stands for them in SQL. The function that calls them outlives any one session. */
const readers = new Map<number, CellReader>();
let nextReader = 0;

/** Lets the session's SQL call `parseLeniently`. No statement may be running. */
export function allowLenientParsing({ connection }: Session): void {
  const { DuckDBScalarFunction, DOUBLE, VARCHAR } = duckdb();
  const parameterTypes = [DOUBLE, DOUBLE, DOUBLE, VARCHAR];
  connection.registerScalarFunction(
    DuckDBScalarFunction.create({
      name: 'parseLeniently',
      mainFunction,
      parameterTypes,
      returnType: VARCHAR,
      volatile: true,
    }),
  );
}

function mainFunction(_: unknown, input: DuckDBDataChunk, output: DuckDBVector): void {
  const [ids, files, rows, texts] = [0, 1, 2, 3].map((index) => input.getColumnVector(index));
  const read = readers.get(Number(ids?.getItem(0)));
  for (let at = 0, count = input.rowCount; at < count; at++) {
    const value = read?.(Number(files?.getItem(at)), Number(rows?.getItem(at)), String(texts?.getItem(at)));
    output.setItem(at, value ?? null);
  }
  output.flush();
}

/** What the cells of one source's files have shown so far. */
interface Survey {
  readonly files: Map<number, { readonly all: Set<Clue>; readonly columns: Set<Clue>[] }>;
  /** The files in which some cell's reading depends on others. */
  readonly doubtful: Set<number>;
  readonly ambiguities: Map<number, { readonly row: number; readonly message: string }>;
  clues: number;
}

/**
 * Runs a statement in which the cells that are not spelled the usual way are read by their notation.
 * If a reading depends on the file's other cells, as 02/03/2024 does, it runs the statement again
 * with all that it has learned. Returns the files that stay ambiguous.
 */
export async function runLeniently(
  session: Session,
  statement: (parseLeniently: LenientParse) => string,
): Promise<Faults> {
  const survey: Survey = { files: new Map(), doubtful: new Set(), ambiguities: new Map(), clues: 0 };
  const { doubtful, ambiguities } = survey;
  const ids: number[] = [];
  const parseLeniently: LenientParse = (column, cell, usual) => {
    const id = nextReader++;
    readers.set(id, cellReader(survey, column, ids.push(id)));
    const { type, pointVaries } = column.notation;
    const inDoubt =
      pointVaries && doubtful.size > 0 && `_file IN (${literals([...doubtful])}) AND contains(${cell}, '.')`;
    return `CASE WHEN ${usual} IS NULL AND ${cell} IS NOT NULL OR ${inDoubt}
      THEN CAST(parseLeniently(${id}, _file, _row, ${cell}) AS ${type}) ELSE ${usual} END`;
  };

  let before: { doubts: number; clues: number };
  do {
    before = { doubts: doubtful.size, clues: survey.clues };
    ambiguities.clear();
    try {
      await session.run(statement(parseLeniently));
    } finally {
      for (const id of ids.splice(0)) readers.delete(id);
    }
  } while (doubtful.size > before.doubts || (before.doubts > 0 && survey.clues > before.clues));
  return new Map(Array.from(ambiguities, ([file, { message }]) => [file, new UnreadableFile(message)]));
}

function cellReader(survey: Survey, { name, notation }: TypedColumn, place: number): CellReader {
  return (file, row, text) => {
    if (text.length > MAX_VALUE_LENGTH) return undefined;
    const clues = survey.files.get(file) ?? { all: new Set(), columns: [] };
    const column = clues.columns[place] ?? new Set();
    clues.columns[place] = column;
    survey.files.set(file, clues);
    for (const clue of notation.cluesIn(text)) {
      if (!column.has(clue)) survey.clues++;
      column.add(clue);
      clues.all.add(clue);
    }
    try {
      return notation.read(text, () => {
        survey.doubtful.add(file);
        return { column, file: clues.all };
      });
    } catch (error) {
      if (!(error instanceof Ambiguous)) throw error;
      const isFirst = row < (survey.ambiguities.get(file)?.row ?? Infinity);
      if (isFirst)
        survey.ambiguities.set(file, { row, message: `Row ${row}, ${name}: "${text}" ${error.message}` });
      return undefined;
    }
  };
}
