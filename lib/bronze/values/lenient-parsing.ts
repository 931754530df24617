import type { DuckDBDataChunk, DuckDBVector } from '@duckdb/node-api';
import { duckdb } from '../../engines/duckdb/api.ts';
import type { Session } from '../../engines/duckdb/session.ts';
import { literals } from '../../sql.ts';
import { UnreadableFile } from '../unreadable.ts';
import { aboutValue, type Findings, type Warning } from '../warnings.ts';
import { Ambiguous, type Clue, type Clues, type Doubt, MAX_VALUE_LENGTH, type Notation } from './notation.ts';

/** One column, or several whose cells come as the items of a list. */
export interface TypedColumns {
  /** As the user knows them. */
  readonly names: readonly string[];
  readonly notation: Notation;
  /** An expression for the column that a cell is of, from 1. @default 1 */
  readonly place?: string;
}

/** Completes the SQL for a column's value: `usual` is what its parser made of `cell`. */
export type LenientParse = (columns: TypedColumns, cell: string, usual: string) => string;

interface TypedColumn {
  readonly name: string;
  readonly notation: Notation;
}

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
  for (let at = 0, count = input.rowCount; at < count; at++) {
    const read = readers.get(Number(ids?.getItem(at)));
    const value = read?.(Number(files?.getItem(at)), Number(rows?.getItem(at)), String(texts?.getItem(at)));
    output.setItem(at, value ?? null);
  }
  output.flush();
}

interface FirstOf {
  readonly row: number;
  readonly text: string;
  readonly message: string;
}

/** What the cells of one column of one file have shown. */
interface ColumnSurvey extends TypedColumn {
  readonly clues: Set<Clue>;
  /** By their check and the first words of their message. */
  readonly doubts: Map<string, FirstOf & { readonly check: Warning['check']; count: number }>;
  ambiguity?: FirstOf;
}

/** What the cells of one source's files have shown so far. */
interface Survey {
  readonly files: Map<number, { readonly all: Set<Clue>; readonly columns: Map<string, ColumnSurvey> }>;
  /** The files in which some cell's reading depends on others. */
  readonly doubtful: Set<number>;
  clues: number;
}

/**
 * Runs a statement in which the cells that are not spelled the usual way are read by their notation.
 * If a reading depends on the file's other cells, as 02/03/2024 does, it runs the statement again
 * with all that it has learned. Finds the files that stay ambiguous, and those that need a warning.
 */
export const runLeniently = (
  session: Session,
  statement: (parseLeniently: LenientParse) => string,
): Promise<Findings> => leniently((parseLeniently) => session.run(statement(parseLeniently)));

/** The same for a pass of any number of statements over the files. */
export async function leniently(pass: (parseLeniently: LenientParse) => Promise<void>): Promise<Findings> {
  const survey: Survey = { files: new Map(), doubtful: new Set(), clues: 0 };
  const { doubtful } = survey;
  const ids: number[] = [];
  const parseLeniently: LenientParse = ({ names, notation, place = '1' }, cell, usual) => {
    const id = `${nextReader - 1} + ${place}`;
    for (const name of names) {
      readers.set(nextReader, cellReader(survey, { name, notation }));
      ids.push(nextReader++);
    }
    const { type, inDoubt, textOf, jsonAs } = notation;
    const again =
      inDoubt !== undefined &&
      doubtful.size > 0 &&
      `_file IN (${literals([...doubtful])}) AND ${inDoubt(cell)}`;
    return `CASE WHEN ${usual} IS NULL AND ${cell} IS NOT NULL OR ${again}
      THEN CAST(parseLeniently(${id}, _file, _row, ${textOf?.(cell) ?? cell})${jsonAs ? `::JSON::${jsonAs}` : ''} AS ${type}) ELSE ${usual} END`;
  };

  let before: { doubts: number; clues: number };
  do {
    before = { doubts: doubtful.size, clues: survey.clues };
    for (const column of [...survey.files.values()].flatMap(({ columns }) => [...columns.values()])) {
      column.doubts.clear();
      column.ambiguity = undefined;
    }
    try {
      await pass(parseLeniently);
    } finally {
      for (const id of ids.splice(0)) readers.delete(id);
    }
  } while (doubtful.size > before.doubts || (before.doubts > 0 && survey.clues > before.clues));
  return new Map(Array.from(survey.files, ([file, { columns }]) => [file, findingIn([...columns.values()])]));
}

function findingIn(columns: readonly ColumnSurvey[]): UnreadableFile | Warning[] {
  const [first] = columns
    .flatMap(({ name, ambiguity }) => (ambiguity ? [{ name, ...ambiguity }] : []))
    .sort((a, b) => a.row - b.row);
  if (first) return new UnreadableFile(`${aboutValue(first.name, first.row, first.text)} ${first.message}`);
  return columns.flatMap(({ name, notation, clues, doubts }): Warning[] => {
    const ofCells = [...doubts.values()]
      .sort((a, b) => a.row - b.row)
      .map((doubt) => ({
        check: doubt.check,
        count: doubt.count,
        message: `${aboutValue(name, doubt.row, doubt.text, doubt.count)} ${doubt.message}`,
      }));
    const review = notation.review?.(clues);
    return review ? [...ofCells, { check: 'doubtful', count: 1, message: `${name} ${review}` }] : ofCells;
  });
}

function cellReader(survey: Survey, typed: TypedColumn): CellReader {
  const { name, notation } = typed;
  // Each piece of a large file has its own statement, and so its own reader of the same column.
  const place = `${name} ${notation.type}`;
  return (file, row, text) => {
    const isLong = text.length > MAX_VALUE_LENGTH;
    if (isLong && !notation.jsonAs) return undefined;
    const quoted = isLong ? `${text.slice(0, MAX_VALUE_LENGTH)}…` : text;
    const seen = survey.files.get(file) ?? { all: new Set(), columns: new Map<string, ColumnSurvey>() };
    const column: ColumnSurvey = seen.columns.get(place) ?? { ...typed, clues: new Set(), doubts: new Map() };
    seen.columns.set(place, column);
    survey.files.set(file, seen);
    for (const clue of notation.cluesIn(text)) {
      if (!column.clues.has(clue)) survey.clues++;
      column.clues.add(clue);
      seen.all.add(clue);
    }
    const clues = (): Clues => {
      survey.doubtful.add(file);
      return { column: column.clues, file: seen.all };
    };
    const doubt: Doubt = (check, message) => {
      const kind = check + message.split(' ', notation.jsonAs ? 3 : 1);
      const known = column.doubts.get(kind);
      if (known && known.row < row) known.count++;
      else column.doubts.set(kind, { check, row, text: quoted, message, count: (known?.count ?? 0) + 1 });
    };
    try {
      return notation.read(text, clues, doubt);
    } catch (error) {
      if (!(error instanceof Ambiguous)) throw error;
      if (row < (column.ambiguity?.row ?? Infinity))
        column.ambiguity = { row, text: quoted, message: error.message };
      return undefined;
    }
  };
}
