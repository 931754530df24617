import { rmSync } from 'node:fs';
import { type Session, useOneThread } from '../../engines/duckdb/session.ts';
import { identifier, literal } from '../../sql.ts';
import { fieldsOf } from '../fields.ts';
import { cleaned } from '../text/cleaning.ts';
import { inTurn } from '../turns.ts';
import { type Nulled, nulledSql } from '../warnings.ts';
import { cutIntoLines, type Grammar, type Lines } from './lines.ts';
import { type Form, isExact, type Piece, type Pieces, type Placement } from './piece.ts';

/** How DuckDB reads the lines that a grammar allows. */
export interface LineFormat extends Grammar {
  /** Whether a field that the file has can be read straight into its type. @default none can */
  canBeTyped?(field: number): boolean;
  /** A table function that gives the rows in order. */
  scan(path: string, forms: readonly Form[]): string;
  /** The cleaned text of a field that the file has. */
  text(field: number, form: Form): string;
  /** Its cell, trimmed, if that is a string which is read as NULL with a warning. */
  nulled(field: number): string;
}

export interface LineFile extends Placement {
  readonly format: LineFormat;
  /** The lines below the header. */
  chunks(): AsyncIterable<Buffer>;
}

export function linePieces(session: Session, file: LineFile, pieceBytes: number): Pieces {
  return async function* (exactly) {
    await useOneThread(session);
    const forms = file.constants.map((constant, field): Form => {
      const isConstant = file.places[field] === undefined && constant !== '';
      if (!exactly || isConstant) return 'tidy';
      return file.format.canBeTyped?.(field) ? 'canonical' : 'exact';
    });
    const cut = cutIntoLines(file.chunks(), file.format, forms, pieceBytes, session.scratchPath);
    try {
      const next = (): Promise<Lines | undefined> => inTurn(async () => (await cut.next()).value);
      for (let lines = await next(); lines; lines = await next()) yield pieceOf(session, file, lines);
    } finally {
      await cut.return(undefined);
    }
  };
}

function pieceOf(
  session: Session,
  { kind, format, places, constants }: LineFile,
  { path, rowsBefore, forms, mayHaveNulled }: Lines,
): Piece {
  const fields = fieldsOf(kind).map((field, at) => ({ ...field, at, form: forms[at] as Form }));
  const texts = fields.map(({ name, at, form }) => {
    const constant = `CAST(${literal(cleaned(constants[at] ?? '') || null)} AS VARCHAR)`;
    return `${places[at] === undefined ? constant : format.text(at, form)} AS ${identifier(name)}`;
  });
  return {
    path,
    // Numbering takes one thread, which is why pieces are read side by side.
    raw: `(SELECT ${rowsBefore} + row_number() OVER () AS _row, ${texts.join(', ')} FROM ${format.scan(path, forms)})`,
    exact: fields.filter(({ form }) => isExact(form)).map(({ name }) => name),
    discard: () => rmSync(path),
    async nulled() {
      const watched = fields.filter(
        ({ at, form, warnsOfNulls }) => warnsOfNulls && !isExact(form) && places[at] !== undefined,
      );
      if (!mayHaveNulled || watched.length === 0) return [];
      const found = watched.map(({ name, at }) => nulledSql(name, format.nulled(at)));
      const [row] = await session.rows<{ nulled: Nulled[] }>(
        `SELECT [${found.join(', ')}] AS nulled FROM ${format.scan(path, forms)}`,
      );
      return row?.nulled ?? [];
    },
  };
}
