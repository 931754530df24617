import type { ParsedRows } from '../contents.ts';
import { columnKey, positionsOf } from '../names.ts';
import type { RowWriter } from '../spool.ts';
import type { Text } from '../text/encoding.ts';
import { UnreadableFile } from '../unreadable.ts';
import { type ExpectedColumns, findHeader } from './csv-header.ts';
import { type CsvRow, cellsOf, cellText, scanCsv } from './csv-scanner.ts';

/** `aligned` says that a cell cannot have slipped into another column, as in a workbook. */
export function readCsv(text: Text, expected: ExpectedColumns, aligned = false): ParsedRows {
  const { columns, delimiter, offset, line } = findHeader(text.head, expected);
  return {
    columns,
    writeTo(writer, fields) {
      const isHeader = headerTest(columns);
      const placed = (header: readonly string[]): number[] => {
        const places = positionsOf(fields, header);
        writer.expect(places.map((place) => place >= 0));
        return places;
      };
      let positions = placed(columns);
      let check = widthCheck(columns.length);
      const take = (row: CsvRow): void => {
        if (isEmptyFrom(row, 0) || isFooter(row)) return;
        if (isHeader(row)) {
          positions = placed(cellsOf(row));
          check = widthCheck(row.cells);
          return;
        }
        if (!aligned) check(row);
        writeRow(writer, row, positions);
      };
      scanCsv(skipping(offset, text.chunks()), delimiter, take, line);
    },
  };
}

function* skipping(bytes: number, chunks: Iterable<Buffer>): Generator<Buffer> {
  let left = bytes;
  for (const chunk of chunks) {
    yield chunk.subarray(left);
    left = Math.max(0, left - chunk.length);
  }
}

function writeRow(writer: RowWriter, row: CsvRow, positions: readonly number[]): void {
  writer.beginRow();
  for (let field = 0; field < positions.length; field++) {
    const cell = positions[field] as number;
    if (cell < 0) writer.absent(field);
    else if (cell >= row.cells) writer.text('');
    else if (row.escapes[cell] !== 0) writer.text(cellText(row, cell));
    else writer.bytes(row.text, row.starts[cell] as number, row.ends[cell] as number);
  }
  writer.endRow();
}

function isEmptyFrom({ text, starts, ends, cells }: CsvRow, first: number): boolean {
  for (let cell = first; cell < cells; cell++) {
    for (let at = starts[cell] as number; at < (ends[cell] as number); at++) {
      if ((text[at] as number) > 32) return false;
    }
  }
  return true;
}

const FOOTER = /^((grand )?totals?:?|```)$/i;
const FOOTER_INITIALS = new Set(Buffer.from('GgTt`'));

/** A row of totals, or the fence that closes a table copied from Markdown. Neither fills all columns. */
function isFooter(row: CsvRow): boolean {
  if (!FOOTER_INITIALS.has(row.text[row.starts[0] as number] as number)) return false;
  return FOOTER.test(cellText(row, 0)) && (row.cells === 1 || cellsOf(row).includes(''));
}

/** Files that were joined end to end repeat their header, perhaps in another order. */
function headerTest(columns: readonly string[]): (row: CsvRow) => boolean {
  const keys = new Set(columns.map(columnKey).filter(Boolean));
  const named = columns.flatMap((column, cell) => (columnKey(column) ? [cell] : []));
  // One byte of one cell rules out most rows. The last column is spared a byte-order mark.
  const probe = named.at(-1) ?? 0;
  const initials = new Uint8Array(256);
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
 * has it. A short row is ordinary, but not as the last one, unended and unlike any before.
 */
function widthCheck(named: number): (row: CsvRow) => void {
  const shortWidths = new Set<number>();
  let first: Pick<CsvRow, 'line' | 'cells'> | undefined;
  const surplus = ({ line, cells }: Pick<CsvRow, 'line' | 'cells'>): UnreadableFile =>
    new UnreadableFile(
      `Line ${line} has ${cells} cells for ${named} columns. Put quotes round any text or number that holds the delimiter.`,
    );
  return (row) => {
    first ??= { line: row.line, cells: row.cells };
    if (row.cells === named && first.cells > named) throw surplus(first);
    if (row.cells === named) return;
    if (row.cells > Math.max(named, first.cells) || !isEmptyFrom(row, named)) throw surplus(row);
    if (!row.ended && row.cells < named && !shortWidths.has(row.cells)) {
      throw new UnreadableFile(
        `It stops on line ${row.line}, after ${row.cells} of ${named} cells. If it is not cut short, end that line.`,
      );
    }
    shortWidths.add(row.cells);
  };
}
