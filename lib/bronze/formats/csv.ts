import { memoised } from '../../collections.ts';
import type { Expected, ParsedRows } from '../contents.ts';
import { type Field, placesLeft, positionsOf, rescuedKey } from '../fields.ts';
import { columnKey } from '../names.ts';
import type { RowWriter } from '../spool.ts';
import type { Text } from '../text/encoding.ts';
import { UnreadableFile } from '../unreadable.ts';
import { MAY_BE_MEANT, NEVER_A_VALUE } from '../values/no-value.ts';
import { nulledWarnings, type Warning } from '../warnings.ts';
import { fieldsIn, findHeader, type Header } from './csv-header.ts';
import { type CsvRow, cellsOf, cellText, copyOf, isQuoted, scanCsv } from './csv-scanner.ts';
import { hasOnlyFigures, looksLikeTotals, totalsWarnings } from './csv-totals.ts';

/** `aligned` says that a cell cannot have slipped into another column, as in a workbook. */
export function readCsv(text: Text, expected: Expected, aligned = false): ParsedRows {
  const header = findHeader(text, expected);
  return {
    columns: header.columns,
    lines: { header },
    writeTo: (writer, fields) => writeRows(text, header, { ...expected, aligned }, writer, fields),
  };
}

function writeRows(
  text: Text,
  header: Header,
  { comment, aligned, extraCells, header: hasHeader }: Expected & { readonly aligned: boolean },
  writer: RowWriter,
  fields: readonly Field[],
): Warning[] {
  const keepsSpaces = fields.some(({ asWritten }) => asWritten);
  const writeRow =
    keepsSpaces || fields.some(({ keepsEmpty, rescues }) => keepsEmpty || rescues)
      ? writeVerbatim
      : writeTrimmed;
  const isHeader = headerTest(header.columns);
  const watched = fields.flatMap(({ name, warnsOfNulls }, place) =>
    warnsOfNulls ? [{ place, field: name, count: 0, example: MAY_BE_MEANT }] : [],
  );
  let positions: number[][];
  let check: (row: CsvRow) => void;
  let firstField: Field | undefined;
  let rescue: (row: CsvRow) => string;
  function useColumns(columns: readonly string[]): void {
    positions = positionsOf(fields, columns);
    const needed = positions.flatMap((places, at) => (fields[at]?.isOptional ? [] : places));
    const least = extraCells === 'ignore' ? 1 + Math.max(0, ...needed) : columns.length;
    check = widthCheck(columns.length, header.delimiter === ' ' ? least : undefined, extraCells === 'ignore');
    rescue = rescuing(columns, positions);
    firstField = fields[positions.findIndex((places) => places.includes(0))];
    writer.expect(positions.map((places, at) => places.length > 0 || fields[at]?.rescues === true));
  }
  function write(row: CsvRow): void {
    if (!aligned) check(row);
    writeRow(writer, row, positions, fields, rescue);
    for (const each of watched)
      if (mayBeMeant(row, cellFor(row, positions[each.place] as number[]))) each.count++;
  }

  // Totals close a table, so such a row is held until the next shows whether it was the last.
  const [held, leftOut, kept]: [CsvRow[], CsvRow[], number[]] = [[], [], []];
  function take(row: CsvRow): void {
    const declared = row.isComment && hasHeader !== false && fieldsIn(cellText(row, 0));
    if (declared) useColumns(declared);
    if (row.isComment || isEmptyFrom(row, 0) || isFence(row)) return;
    if (isHeader(row)) {
      leftOut.push(...held.splice(0));
      useColumns(cellsOf(row));
      return;
    }
    const isTotals = looksLikeTotals(row) && !keepsSpaces && header.columns.length > 1;
    // Among numbers or dates, the word cannot be data.
    if (firstField?.isText === false && looksLikeTotals(row)) return;
    const mayBeLast = isTotals && hasOnlyFigures(row);
    while (held.length > (mayBeLast ? MAX_TOTALS - 1 : 0)) {
      const data = held.shift() as CsvRow;
      kept.push(data.line);
      write(data);
    }
    if (mayBeLast) {
      held.push(copyOf(row));
      return;
    }
    if (isTotals) kept.push(row.line);
    write(row);
  }

  useColumns(header.columns);
  scanCsv(skipping(header.offset, text.chunks()), { ...header, keepsSpaces, comment }, take, header.line);
  return [...totalsWarnings([...leftOut, ...held], kept), ...nulledWarnings(watched)];
}

/** The first byte rules out nearly every cell. */
function mayBeMeant(row: CsvRow, cell: number | undefined): boolean {
  if (cell === undefined || cell >= row.cells) return false;
  const first = row.text[row.starts[cell] as number] as number;
  return (first === MAY_BE_MEANT.charCodeAt(0) || first <= 32) && cellText(row, cell).trim() === MAY_BE_MEANT;
}

/** Tells the lines that may be something other than a row. */
export function specialRowTest(columns: readonly string[]): (row: CsvRow) => boolean {
  const isHeader = headerTest(columns);
  return (row) => isEmptyFrom(row, 0) || isFence(row) || isHeader(row) || looksLikeTotals(row);
}

/** A total and a grand total. */
const MAX_TOTALS = 2;

function* skipping(bytes: number, chunks: Iterable<Buffer>): Generator<Buffer> {
  let left = bytes;
  for (const chunk of chunks) {
    yield chunk.subarray(left);
    left = Math.max(0, left - chunk.length);
  }
}

/** Of a field's columns, the first that has text in this row. */
function cellFor(row: CsvRow, places: readonly number[]): number | undefined {
  if (places.length < 2) return places[0];
  return places.find((cell) => cell < row.cells && row.ends[cell] !== row.starts[cell]) ?? places[0];
}

function writeTrimmed(writer: RowWriter, row: CsvRow, positions: readonly (readonly number[])[]): void {
  writer.beginRow();
  for (let field = 0; field < positions.length; field++) {
    const cell = cellFor(row, positions[field] as number[]);
    if (cell === undefined) writer.absent(field);
    else if (cell >= row.cells) writer.text('');
    else if (row.escapes[cell] !== 0) writer.text(cellText(row, cell));
    else writer.bytes(row.text, row.starts[cell] as number, row.ends[cell] as number);
  }
  writer.endRow();
}

function writeVerbatim(
  writer: RowWriter,
  row: CsvRow,
  positions: readonly (readonly number[])[],
  fields: readonly Field[],
  rescue: (row: CsvRow) => string,
): void {
  writer.beginRow();
  for (let field = 0; field < positions.length; field++) {
    const cell = cellFor(row, positions[field] as number[]);
    if (cell !== undefined && isPlain(row, cell)) {
      writer.bytes(row.text, row.starts[cell] as number, row.ends[cell] as number);
      continue;
    }
    const text = cell === undefined || cell >= row.cells ? '' : cellText(row, cell);
    const { rescues, keepsEmpty, asWritten } = fields[field] as Field;
    if (rescues) writer.asWritten(rescue(row));
    else if (cell === undefined) writer.absent(field);
    else if (keepsEmpty && text === '' && isQuoted(row, cell)) writer.asWritten('');
    else if (text === '' || (!keepsEmpty && NEVER_A_VALUE.includes(text))) writer.text('');
    else if (asWritten) writer.asWritten(text);
    else writer.text(text);
  }
  writer.endRow();
}

/** Gives a JSON object of the cells that no field reads, or no text if they are all empty. */
function rescuing(
  columns: readonly string[],
  positions: readonly (readonly number[])[],
): (row: CsvRow) => string {
  const placesIn = memoised((cells: number) =>
    placesLeft(positions, cells).map((place) => [place, rescuedKey(columns, place)] as const),
  );
  return (row) => {
    const members = placesIn(row.cells).flatMap(([place, key]) =>
      cellText(row, place) ? `${key}:${JSON.stringify(cellText(row, place))}` : [],
    );
    return members.length > 0 ? `{${members.join()}}` : '';
  };
}

/** Printable ASCII with no space at an end and no backslash, which cleaning leaves as it is. It need not become a string. */
function isPlain({ text, starts, ends, escapes, cells }: CsvRow, cell: number): boolean {
  const [start, end] = [starts[cell] as number, ends[cell] as number];
  if (cell >= cells || start === end || escapes[cell] !== 0) return false;
  for (let at = start; at < end; at++) {
    const byte = text[at] as number;
    if (byte < 32 || byte > 126 || byte === 92) return false;
  }
  return text[start] !== 32 && text[end - 1] !== 32;
}

function isEmptyFrom({ text, starts, ends, cells }: CsvRow, first: number): boolean {
  for (let cell = first; cell < cells; cell++) {
    for (let at = starts[cell] as number; at < (ends[cell] as number); at++) {
      if ((text[at] as number) > 32) return false;
    }
  }
  return true;
}

const BACKTICK = 96;

/** What closes a table that was copied from Markdown. */
const isFence = (row: CsvRow): boolean =>
  row.text[row.starts[0] as number] === BACKTICK && cellText(row, 0) === '```' && isEmptyFrom(row, 1);

/** Files that were joined end to end repeat their header, perhaps in another order. */
function headerTest(columns: readonly string[]): (row: CsvRow) => boolean {
  const keys = new Set(columns.map(columnKey).filter(Boolean));
  // In a table of one column, its name may as well be a value.
  if (keys.size < 2) return () => false;
  const named = columns.flatMap((column, cell) => (columnKey(column) ? [cell] : []));
  // One byte of one cell rules out most rows. The last column is spared a byte-order mark.
  const probe = named.at(-1) ?? 0;
  const initials = new Uint8Array(256).fill(1, 32, 33);
  for (const cell of named) initials[(Buffer.from(columns[cell] ?? '')[0] ?? 0) | 32] = 1;
  return (row) =>
    row.cells > probe &&
    initials[(row.text[row.starts[probe] as number] as number) | 32] === 1 &&
    keys.has(columnKey(cellText(row, probe))) &&
    new Set(
      cellsOf(row)
        .map(columnKey)
        .filter((key) => keys.has(key)),
    ).size === keys.size;
}

/**
 * A surplus cell means that text has slipped into the next column, unless it is empty and every row
 * has it. A short row is ordinary, but not as the last one, unended and unlike any before; nor
 * between spaces, where an empty cell cannot be seen, unless a log lacks only its optional end.
 */
function widthCheck(
  named: number,
  leastSpaced: number | undefined,
  isAnyWidth: boolean,
): (row: CsvRow) => void {
  const isSpaced = leastSpaced !== undefined;
  const shortWidths = new Set<number>();
  let first: Pick<CsvRow, 'line' | 'cells'> | undefined;
  const surplus = ({ line, cells }: Pick<CsvRow, 'line' | 'cells'>): UnreadableFile =>
    new UnreadableFile(
      `Line ${line} has ${cells} cells for ${named} columns. Put quotes round any text or number that holds the delimiter. If the files have gained columns at the end, declare them or give the source \`extraCells: 'ignore'\`.`,
    );
  return (row) => {
    if (row.cells > named && (isAnyWidth || (isSpaced && isEmptyFrom(row, named)))) return;
    first ??= { line: row.line, cells: row.cells };
    if (row.cells === named && first.cells > named) throw surplus(first);
    if (row.cells === named) return;
    if (row.cells > Math.max(named, first.cells) || !isEmptyFrom(row, named)) throw surplus(row);
    if (isSpaced && row.cells < leastSpaced) {
      throw new UnreadableFile(
        `Line ${row.line} has ${row.cells} cells for ${named} columns, and spaces do not show which are empty. Write - for no value.`,
      );
    }
    if (!row.ended && row.cells < named && !shortWidths.has(row.cells)) {
      throw new UnreadableFile(
        `It stops on line ${row.line}, after ${row.cells} of ${named} cells. If it is not cut short, end that line.`,
      );
    }
    shortWidths.add(row.cells);
  };
}
