import { groupBy } from '../../collections.ts';
import type { Dialect } from '../file-kind.ts';
import type { Text } from '../text/encoding.ts';
import { UnreadableFile } from '../unreadable.ts';
import { cellsOf, scanCsv } from './csv-scanner.ts';

export const USUAL_DELIMITERS = [',', ';', '\t', '|'];
/** Hive's Ctrl-A, and the space of logs. Titles and names have spaces too, so these are tried last. */
export const RARE_DELIMITERS = ['\x01', ' '];
/** Only lines that all divide alike show these, so a source must declare them. */
const ODD_DELIMITERS = ['^', '~'];
export const GRID_LINES = 200;

/** The first lines of a file, as one delimiter divides them. */
export interface Grid {
  readonly delimiter: string;
  /** The first row as wide as most, and those after it. */
  readonly rows: readonly (readonly string[])[];
  /** The line on which they begin. */
  readonly line: number;
  readonly width: number;
  /** The share of those rows that have that width. */
  readonly regularity: number;
  /** The rows before them, such as titles. */
  readonly above: readonly (readonly string[])[];
}

/** The delimiter that a source gives, or else Excel's first line. */
export const declaredDelimiter = (head: Buffer, { delimiter }: Dialect): string | undefined =>
  delimiter ?? /^"?sep=([!#-~\t])/i.exec(head.toString('latin1', 0, 6))?.[1];

export const isValue = (cell: string): boolean => /^[-+$€£]?\d[\d.,:/ TZ+-]*$/.test(cell);

/** A sentence may have a comma, and a line of a log too. */
export const isProse = (cells: readonly string[]): boolean =>
  cells.length < 3 && !cells.some(isValue) && cells.some((cell) => cell.split(' ').length > 8);

/** Where no name tells, the delimiter is the one that gives most lines the same width. */
export function likeliestGrid(text: Text, dialect: Dialect): Grid {
  const lines = firstLinesOf(text);
  const under = (delimiter: string): Grid => gridOf(lines, delimiter, dialect.comment);
  const weight = ({ rows, regularity }: Grid): number => rows.length * regularity ** 2;
  const best = (delimiters: readonly string[], fits: (grid: Grid) => boolean): Grid | undefined =>
    delimiters
      .map(under)
      .filter((grid) => grid.width > 1 && !isProse(grid.rows[0] ?? []) && fits(grid))
      .sort((a, b) => weight(b) - weight(a) || b.width - a.width)[0];
  const declared = declaredDelimiter(text.head, dialect);
  if (declared) return under(declared);
  return (
    best(
      USUAL_DELIMITERS,
      ({ rows, above }) => above.length === 0 || (rows.length > 1 && !rows[0]?.some(isValue)),
    ) ??
    best(
      [...RARE_DELIMITERS, ...ODD_DELIMITERS],
      (grid) =>
        grid.regularity === 1 &&
        grid.above.length === 0 &&
        (grid.delimiter !== ' ' ||
          (grid.width > 2 && (grid.rows.length > 1 || grid.rows.flat().some(isValue)))),
    ) ??
    // A lone column may hold decimal commas.
    under(';')
  );
}

function firstLinesOf({ head, isWhole }: Text): Buffer {
  const lines = head.toString('latin1').split('\n', GRID_LINES + 1);
  const whole = isWhole && lines.length <= GRID_LINES ? lines : lines.slice(0, Math.max(1, lines.length - 1));
  return Buffer.from(whole.join('\n'), 'latin1');
}

function gridOf(lines: Buffer, delimiter: string, comment: string | undefined): Grid {
  const filled: { cells: string[]; line: number }[] = [];
  try {
    scanCsv([lines], { delimiter, comment }, (row) => {
      const cells = cellsOf(row);
      if (!row.isComment && cells.some((cell) => cell.trim() !== '') && !/^"?sep=/i.test(cells[0] ?? ''))
        filled.push({ cells, line: row.line });
    });
  } catch (error) {
    // Under the wrong delimiter, or cut within a cell, quotes do not pair up. The rows so far still count.
    if (!(error instanceof UnreadableFile)) throw error;
  }
  const all = filled.map(({ cells }) => cells);
  const [usual = []] = [...groupBy(all, (cells) => cells.length).values()].sort(
    (a, b) => b.length - a.length,
  );
  const width = usual[0]?.length ?? 0;
  // A title in a spreadsheet is as wide as the table, but has one cell. Row names have no heading.
  const isFull = (cells: readonly string[]): boolean =>
    (cells.length === width && cells.slice(1).every(Boolean)) ||
    (cells.length >= width - 1 && cells.filter(Boolean).length >= Math.min(width, Math.max(2, width / 2)));
  const first = Math.max(0, all.findIndex(isFull));
  const rows = all.slice(first);
  return {
    delimiter,
    rows,
    line: filled[first]?.line ?? 1,
    width,
    regularity: rows.filter((cells) => cells.length === width).length / rows.length,
    above: all.slice(0, first),
  };
}
