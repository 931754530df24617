import { cellsOf, scanCsv } from '../bronze/formats/csv-scanner.ts';
import type { Text } from '../bronze/text/encoding.ts';
import { UnreadableFile } from '../bronze/unreadable.ts';
import { NO_VALUE } from '../bronze/values/no-value.ts';
import { groupBy } from '../collections.ts';
import type { Dialect, FileColumn, Layout } from './layout.ts';

/** A run finds these by itself. The others are tried only where none of them divides the lines. */
const USUAL_DELIMITERS = [',', ';', '\t', '|'];
const RARE_DELIMITERS = ['\x01', '^', '~', ' '];
const LINES = 200;

interface Grid {
  readonly delimiter: string;
  /** The first row as wide as most, and those after it. */
  readonly rows: readonly (readonly string[])[];
  readonly width: number;
  /** The share of those rows that have that width. */
  readonly regularity: number;
  /** The lines before them. */
  readonly skipped: number;
}

/** The delimiter is the one that gives most lines the same width, and the header the first line of that width. */
export function csvLayout(text: Text, { delimiter: known, header }: Dialect = {}): Layout {
  const best = (delimiters: readonly string[], fits: (grid: Grid) => boolean): Grid | undefined =>
    delimiters
      .map((delimiter) => gridOf(text, delimiter))
      .filter((grid) => grid.width > 1 && fits(grid))
      .sort(
        (a, b) => b.rows.length * b.regularity ** 2 - a.rows.length * a.regularity ** 2 || b.width - a.width,
      )[0];
  const { delimiter, rows } =
    (known ? gridOf(text, known) : undefined) ??
    best(
      USUAL_DELIMITERS,
      ({ rows, skipped }) => skipped === 0 || (rows.length > 1 && !rows[0]?.some(isValue)),
    ) ??
    best(
      RARE_DELIMITERS,
      (grid) => grid.regularity === 1 && grid.skipped === 0 && (grid.delimiter !== ' ' || grid.width > 2),
    ) ??
    gridOf(text, ';');
  if (!known && hasFixedWidth(text, rows))
    throw new UnreadableFile(
      "It looks like fixed width, which is not read. Export it with a delimiter, or cut its lines in the dataset's `unpack`.",
    );
  const [first = []] = rows;
  if (isProse(first)) throw new UnreadableFile('It looks like prose, not a table.');

  // A run would cut a lone column at its commas.
  const isFound = first.length > 1 ? USUAL_DELIMITERS.includes(delimiter) : known || !text.head.includes(',');
  const dialect = isFound ? {} : { delimiter };
  if (header !== false && !isRow(rows)) return { format: 'csv', dialect, delimiter, ...headerOf(rows) };
  return {
    format: 'csv',
    columns: first.map((_, index) => ({ path: [`column_${index + 1}`] })),
    dialect: { ...dialect, header: false },
    delimiter,
    doubt: 'its first line looks like a row, so the columns are numbered. Name them, in their order',
  };
}

/** A note or a line of titles may stand above the header. Only a column whose every later cell is a value shows that. */
function headerOf([first = [], second = [], ...rest]: Grid['rows']): Pick<Layout, 'columns' | 'doubt'> {
  const gaps = second.filter((cell, at) => cell && !first[at]).length;
  const heads = (at: number): boolean => rest.length > 0 && rest.every((row) => isValue(row[at] ?? ''));
  const isName = (cell: string): boolean => !NO_VALUE.includes(cell);
  const isBelow =
    gaps > 0 &&
    !second.some(isValue) &&
    second.some((cell, at) => heads(at) && (isName(cell) || (cell === '' && gaps > 1)));
  if (!isBelow) return { columns: headed(first, []) };
  const doubt = `its header is taken to be the line that has "${second.find(Boolean)}", and not the one above it`;
  return { columns: headed(second, first), doubt };
}

/** A heading that is missing or repeated cannot find its column. */
const headed = (headings: readonly string[], above: readonly string[]): FileColumn[] =>
  headings.map((heading, at) => {
    if (heading && headings.indexOf(heading) === headings.lastIndexOf(heading)) return { path: [heading] };
    const copy = headings.slice(0, at + 1).filter((each) => each === heading).length;
    const name = heading ? `${heading}${copy > 1 ? `_${copy}` : ''}` : above[at] || `column_${at + 1}`;
    return { path: [name], from: { position: at + 1 } };
  });

/** Lines of one length, padded with spaces, that no delimiter divides alike. */
function hasFixedWidth({ head }: Text, rows: Grid['rows']): boolean {
  const lines = head.toString().split(/\r?\n/, LINES).slice(0, -1);
  const isDivided =
    rows.length >= lines.length && rows.every(({ length }) => length > 1 && length === rows[0]?.length);
  return (
    !isDivided &&
    lines.length > 1 &&
    lines.every(({ length }) => length === lines[0]?.length) &&
    lines.some((line) => /\S {2,}\S/.test(line))
  );
}

function gridOf(text: Text, delimiter: string): Grid {
  const lines = text.head.toString('latin1').split('\n', LINES + 1);
  const whole = text.isWhole && lines.length <= LINES ? lines : lines.slice(0, Math.max(1, lines.length - 1));
  const all: string[][] = [];
  try {
    scanCsv([Buffer.from(whole.join('\n'), 'latin1')], { delimiter }, (row) => void all.push(cellsOf(row)));
  } catch (error) {
    // Under the wrong delimiter, or cut within a cell, quotes do not pair up. The rows so far still count.
    if (!(error instanceof UnreadableFile)) throw error;
  }
  const filled = all.filter(
    (cells) => cells.some((cell) => cell.trim() !== '') && !/^"?sep=/i.test(cells[0] ?? ''),
  );
  const [usual = []] = [...groupBy(filled, (cells) => cells.length).values()].sort(
    (a, b) => b.length - a.length,
  );
  const width = usual[0]?.length ?? 0;
  // A title in a spreadsheet is as wide as the table, but has one cell.
  const isFull = (cells: readonly string[]): boolean =>
    cells.length >= width - 1 && cells.filter(Boolean).length >= Math.min(width, Math.max(2, width / 2));
  const skipped = Math.max(0, filled.findIndex(isFull));
  const rows = filled.slice(skipped);
  return {
    delimiter,
    rows,
    width,
    skipped,
    regularity: rows.filter((cells) => cells.length === width).length / rows.length,
  };
}

const isValue = (cell: string): boolean => /^[-+$€£]?\d[\d.,:/ TZ+-]*$/.test(cell);

/** Years, months and days head the columns of many tables, over other kinds of value. */
function isRow([first = [], ...rest]: Grid['rows']): boolean {
  const [second] = rest;
  if (first.some((cell) => /^[\w.+-]+@[\w-]+\.\w+$|^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/.test(cell)))
    return true;
  const isPeriod = (cell: string): boolean => /^(19|20)\d\d(-\d\d){0,2}$/.test(cell);
  return first.some((cell, at) => isValue(cell) && (!isPeriod(cell) || isPeriod(second?.[at] ?? '')));
}

const isProse = (header: readonly string[]): boolean =>
  header.length === 0 || (header.length < 3 && header.some((cell) => cell.split(' ').length > 8));
