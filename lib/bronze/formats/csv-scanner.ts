import { grouped } from '../../wording.ts';
import { inMib, LIMITS } from '../limits.ts';
import { lineFeedsIn } from '../text/encoding.ts';
import { UnreadableFile } from '../unreadable.ts';

const [LF, CR, SPACE, QUOTE, BACKSLASH] = [10, 13, 32, 34, 92];
/** The row goes on in the next chunk. */
const UNFINISHED = -1;

export class TooManyCells extends UnreadableFile {}

/** How lines are cut into cells. */
export interface CsvSyntax {
  readonly delimiter: string;
  /** Whether cells keep the spaces round them. @default false */
  readonly keepsSpaces?: boolean;
  /** With a space for a delimiter: whether several are one, as where columns are lined up. @default false */
  readonly isPadded?: boolean;
  /** With a space for a delimiter: whether a quote within quotes may stand unescaped, as in a log. @default false */
  readonly hasBareQuotes?: boolean;
  /** What a line that is no row begins with. Such a line is given as one cell, with `isComment`. */
  readonly comment?: string;
}

interface Syntax {
  /** The delimiter's first byte, and all of them if it has more. */
  readonly delimiter: number;
  readonly longDelimiter: Buffer | undefined;
  /** The byte that is skipped before a cell. */
  readonly skipped: number;
  /** The byte that is trimmed from a cell's text. */
  readonly trimmed: number;
  readonly hasBareQuotes: boolean;
}

const NO_BYTE = -1;

function syntaxOf({ delimiter, keepsSpaces, isPadded, hasBareQuotes = false }: CsvSyntax): Syntax {
  const bytes = Buffer.from(delimiter);
  return {
    delimiter: bytes[0] as number,
    longDelimiter: bytes.length > 1 ? bytes : undefined,
    skipped: delimiter === ' ' && !isPadded ? NO_BYTE : SPACE,
    trimmed: keepsSpaces ? NO_BYTE : SPACE,
    hasBareQuotes,
  };
}

/** Where the cells of a row lie, without their quotes. One object serves all rows. */
export interface CsvRow {
  text: Buffer;
  /** The line on which it begins, from 1. */
  line: number;
  /** The line breaks within its cells. */
  breaks: number;
  cells: number;
  /** Whether a line ending follows it. */
  ended: boolean;
  isComment: boolean;
  readonly starts: number[];
  readonly ends: number[];
  /** For each cell, the byte that escapes the quotes in it, or 0 if it has none. */
  readonly escapes: number[];
}

export function cellText({ text, starts, ends, escapes }: CsvRow, cell: number): string {
  const written = text.toString('utf8', starts[cell], ends[cell]);
  if (escapes[cell] === QUOTE) return written.replaceAll('""', '"');
  return escapes[cell] === BACKSLASH ? written.replace(/\\(["\\])/g, '$1') : written;
}

export const cellsOf = (row: CsvRow): string[] =>
  Array.from({ length: row.cells }, (_, cell) => cellText(row, cell));

export const isQuoted = ({ text, ends, cells }: CsvRow, cell: number): boolean =>
  cell < cells && text[ends[cell] as number] === QUOTE;

/** A row that outlasts the call that was given it. */
export const copyOf = (row: CsvRow): CsvRow => ({
  ...row,
  starts: [...row.starts],
  ends: [...row.ends],
  escapes: [...row.escapes],
});

/** Calls `take` for each row of the text, which may be cut into chunks between any two characters. */
export function scanCsv(
  chunks: Iterable<Buffer>,
  written: CsvSyntax,
  take: (row: CsvRow) => void,
  firstLine = 1,
): void {
  const text = Buffer.alloc(0);
  const row: CsvRow = {
    text,
    line: firstLine,
    breaks: 0,
    cells: 0,
    ended: true,
    isComment: false,
    starts: [],
    ends: [],
    escapes: [],
  };
  const syntax = syntaxOf(written);
  const comment = written.comment && Buffer.from(written.comment);

  function scan(isLast: boolean): void {
    let at = 0;
    while (at < row.text.length) {
      if (comment) row.isComment = comment.equals(row.text.subarray(at, at + comment.length));
      const next = row.isComment ? scanComment(row, at, isLast) : scanRow(row, at, syntax, isLast);
      if ((next === UNFINISHED ? row.text.length : next) - at > LIMITS.rowBytes) {
        throw new UnreadableFile(
          `The row on line ${row.line} is longer than ${inMib(LIMITS.rowBytes)}. Look there for a quote left open.`,
        );
      }
      if (next === UNFINISHED) break;
      take(row);
      row.line += 1 + row.breaks;
      at = next;
    }
    row.text = row.text.subarray(at);
  }

  for (const chunk of chunks) {
    row.text = row.text.length > 0 ? Buffer.concat([row.text, chunk]) : chunk;
    scan(false);
  }
  scan(true);
}

function scanComment(row: CsvRow, from: number, isLast: boolean): number {
  const { text } = row;
  const end = cellEnd(text, from, NO_BYTE, undefined);
  if (end + 1 >= text.length && !isLast) return UNFINISHED;
  [row.cells, row.breaks] = [1, 0];
  place(row, 0, from, end, 0, NO_BYTE);
  return Math.min(text.length, end + (text[end] === CR && text[end + 1] === LF ? 2 : 1));
}

/** Fills in the row that begins at `from`, and gives the start of the next. Every byte of a CSV file passes here. */
function scanRow(row: CsvRow, from: number, syntax: Syntax, isLast: boolean): number {
  const { text, starts, ends, escapes } = row;
  const { length } = text;
  const { delimiter, longDelimiter, skipped, trimmed } = syntax;
  const delimiterBytes = longDelimiter?.length ?? 1;
  row.breaks = 0;
  for (let at = from, cell = 0; cell < LIMITS.columns; cell++) {
    const opening = at;
    while (at < length && text[at] === skipped) at++;
    if (at < length && text[at] === QUOTE) {
      at = scanQuoted(row, cell, at, syntax, isLast);
      if (at === UNFINISHED) return at;
    } else {
      const start = trimmed === SPACE || delimiter === SPACE ? at : opening;
      at = cellEnd(text, at, delimiter, longDelimiter);
      let end = at;
      while (end > start && text[end - 1] === trimmed) end--;
      starts[cell] = start;
      ends[cell] = end;
      escapes[cell] = 0;
    }
    if (at < length && text[at] === delimiter) {
      at += delimiterBytes;
      continue;
    }
    row.cells = cell + 1;
    row.ended = at < length;
    if (at + 1 >= length) return isLast || text[at] === LF ? length : UNFINISHED;
    return at + (text[at] === CR && text[at + 1] === LF ? 2 : 1);
  }
  throw new TooManyCells(
    `Line ${row.line} has more than ${grouped(LIMITS.columns)} cells. Save one row on each line.`,
  );
}

function cellEnd(text: Buffer, from: number, delimiter: number, longDelimiter: Buffer | undefined): number {
  let at = from;
  for (const { length } = text; at < length; at++) {
    const byte = text[at];
    if (byte === LF || byte === CR) break;
    if (
      byte === delimiter &&
      (!longDelimiter || longDelimiter.equals(text.subarray(at, at + longDelimiter.length)))
    )
      break;
  }
  return at;
}

/** Quotes within are doubled or, as Spark writes them, follow a backslash. Gives the end of the cell. */
function scanQuoted(row: CsvRow, cell: number, open: number, syntax: Syntax, isLast: boolean): number {
  const { text } = row;
  const { delimiter, longDelimiter, trimmed, hasBareQuotes } = syntax;
  for (let escaper = QUOTE; escaper !== 0; escaper = escaper === QUOTE ? BACKSLASH : 0) {
    let close = open + 1;
    let escaped = 0;
    let broken = false;
    for (; close < text.length; close++) {
      const byte = text[close];
      if (byte === escaper && (byte === BACKSLASH || text[close + 1] === QUOTE)) {
        escaped = escaper;
        close++;
      } else if (byte === QUOTE) break;
      else if (byte === LF) broken = true;
    }
    let end = close + 1;
    while (end < text.length && text[end] === SPACE && delimiter !== SPACE) end++;
    if (end >= text.length && !isLast) return UNFINISHED;
    if (close >= text.length || cellEnd(text, end, delimiter, longDelimiter) > end) continue;
    if (hasBareQuotes && lastClosing(text, close, isLast) !== close) break;
    if (broken) row.breaks += lineFeedsIn(text.subarray(open, close));
    place(row, cell, open + 1, close, escaped, trimmed);
    return end;
  }
  const close = hasBareQuotes ? lastClosing(text, open + 1, isLast) : undefined;
  if (close === UNFINISHED) return UNFINISHED;
  if (close !== undefined) {
    place(row, cell, open + 1, close, 0, trimmed);
    return close + 1;
  }
  // Text that merely begins with a quoted word, such as `"Bud" Barron Airport`.
  const end = cellEnd(text, open, delimiter, longDelimiter);
  if (end === text.length && !isLast) return UNFINISHED;
  if (text.subarray(open, end).filter((byte) => byte === QUOTE).length % 2 === 1) {
    throw new UnreadableFile(
      `A quote is left open on line ${row.line + row.breaks}. Close it, and double any quote inside quoted text.`,
    );
  }
  place(row, cell, open, end, 0, trimmed);
  return end;
}

/** Among bare quotes, a cell ends at the last one before the next quoted cell of its line. */
function lastClosing(text: Buffer, from: number, isLast: boolean): number | undefined {
  let close: number | undefined;
  for (let at = from; at < text.length; at++) {
    if (text[at] === LF || text[at] === CR) return close;
    if (text[at] !== QUOTE) continue;
    if (close !== undefined && text[at - 1] === SPACE) return close;
    if ((text[at + 1] ?? SPACE) <= SPACE) close = at;
  }
  return isLast ? close : UNFINISHED;
}

function place(row: CsvRow, cell: number, from: number, to: number, escaped: number, trimmed: number): void {
  let start = from;
  let end = to;
  while (start < end && row.text[start] === trimmed) start++;
  while (end > start && row.text[end - 1] === trimmed) end--;
  row.starts[cell] = start;
  row.ends[cell] = end;
  row.escapes[cell] = escaped;
}
