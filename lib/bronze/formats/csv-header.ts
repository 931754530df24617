import { groupBy } from '../../collections.ts';
import type { Expected } from '../contents.ts';
import { columnKey } from '../names.ts';
import { isFullLoad } from '../path-times.ts';
import { lineFeedsIn, type Text } from '../text/encoding.ts';
import { UnreadableFile } from '../unreadable.ts';
import { declaredDelimiter, likeliestGrid, RARE_DELIMITERS, USUAL_DELIMITERS } from './csv-grid.ts';
import { type CsvSyntax, cellsOf, scanCsv, TooManyCells } from './csv-scanner.ts';

/** A line that names this many known columns, or nothing else, is no title. */
const SURE_SCORE = 4;
/** A header lies within these. */
export const HEADER_LINES = 50;
const HEADER_BYTES = 2 ** 18;

export interface Header extends CsvSyntax {
  readonly columns: readonly string[];
  /** Where the rows below it begin. */
  readonly offset: number;
  readonly line: number;
}

interface Candidate extends Header {
  readonly start: number;
  readonly firstLine: number;
  readonly score: number;
}

/** The header is the early line that names the most known columns, under whichever delimiter. */
export function findHeader(file: Text, expected: Expected): Header {
  const { head } = file;
  const { known, headerless, header, comment, extraCells } = expected;
  const text = head.toString('latin1', 0, HEADER_BYTES);
  const declared = declaredDelimiter(head, expected);
  const under = (delimiters: readonly string[]): Generator<Candidate> =>
    candidatesIn(head, text, declared ? [declared] : delimiters, expected);
  const fields = comment && header !== false && firstFieldsIn(text, HEADER_LINES);
  if (fields || header === false) {
    const lines = [...under(fields ? ['\t', ' '] : [...USUAL_DELIMITERS, ...RARE_DELIMITERS])];
    if (fields && lines.length === 0) return { columns: fields, delimiter: ' ', offset: 0, line: 1 };
    if (fields) return { ...withoutHeader(lines, fields, extraCells), columns: fields, offset: 0, line: 1 };
    return withoutHeader(lines, withoutOperation(expected.path, headerless() ?? [], text), extraCells);
  }

  const candidates: Candidate[] = [];
  for (const candidate of under(USUAL_DELIMITERS)) {
    if (candidate.score >= Math.max(2, Math.min(SURE_SCORE, candidate.columns.length))) return candidate;
    candidates.push(candidate);
  }
  const best = bestOf(candidates);
  if (best?.score) return best;

  const columns = headerless();
  const bare = candidates.find((candidate) => fits(candidate.columns, columns));
  if (bare && columns) return above(bare, columns);
  const rare = bestOf([...under(RARE_DELIMITERS)]);
  if (rare && rare.score >= Math.min(2, known.keys.size || 2)) return rare;
  const grid = likeliestGrid(file, expected);
  const lines = [...under([grid.delimiter])];
  const first = lines.find(({ firstLine }) => firstLine === grid.line) ?? lines[0];
  if (first) return first;
  throw noHeader();
}

/** The columns that a line of a W3C log declares. */
export const fieldsIn = (line: string): string[] | undefined =>
  /^#Fields:(.+)/.exec(line)?.[1]?.trim().split(/\s+/);

export const firstFieldsIn = (text: string, lines?: number): string[] | undefined =>
  text
    .split(/[\r\n]+/, lines)
    .map(fieldsIn)
    .find(Boolean);

/** DMS starts each change with its operation, and by default leaves that out of a full load. */
const withoutOperation = (path: string, columns: readonly string[], text: string): readonly string[] =>
  isFullLoad(path) && /^op(eration)?$/i.test(columns[0] ?? '') && !/^"?I"?[^\w ]/.test(text)
    ? columns.slice(1)
    : columns;

const noHeader = (): UnreadableFile =>
  new UnreadableFile(`Its first ${HEADER_BYTES / 1024} KiB hold no header. Put the column names on line 1.`);

const bestOf = (candidates: readonly Candidate[]): Candidate | undefined =>
  candidates.toSorted((a, b) => b.score - a.score)[0];

/** A header that stands, unwritten, above a line. */
const above = (
  { delimiter, hasBareQuotes, start, firstLine }: Candidate,
  columns: readonly string[],
): Header => ({
  columns,
  delimiter,
  hasBareQuotes,
  offset: start,
  line: firstLine,
});

const fits = (cells: readonly string[], columns: readonly string[] | undefined): boolean =>
  columns !== undefined && cells.length >= columns.length && cells.slice(columns.length).join('') === '';

/** The delimiter is the one that gives the declared number of cells, or else more than one, on the most lines. */
function withoutHeader(
  candidates: readonly Candidate[],
  columns: readonly string[],
  extraCells: Expected['extraCells'],
): Header {
  const byDelimiter = [...groupBy(candidates, ({ delimiter }) => delimiter).values()];
  const most = (among: readonly Candidate[][], test: (line: Candidate) => boolean): Candidate[] | undefined =>
    among
      .filter((lines) => lines.some(test))
      .sort((a, b) => b.filter(test).length - a.filter(test).length)[0];
  // Spaces within the cells of a file that has another delimiter may give the right number by chance.
  const [sure, spaced] = [byDelimiter.slice(0, -1), byDelimiter.slice(-1)];
  const isFull = (line: Candidate): boolean =>
    fits(extraCells === 'ignore' ? line.columns.slice(0, columns.length) : line.columns, columns);
  const isSplit = (line: Candidate): boolean => line.columns.length > 1;
  const splitsAll = sure.filter((lines) => lines.every(isSplit));
  const lines =
    most(sure, isFull) ??
    most(splitsAll, isSplit) ??
    most(spaced, isFull) ??
    most(sure, isSplit) ??
    byDelimiter[0];
  const [first] = lines ?? [];
  if (!lines || !first) throw noHeader();
  // A file from before the last columns were added lacks them.
  return above(first, columns.slice(0, Math.max(...lines.map((line) => line.columns.length))));
}

function* candidatesIn(
  head: Buffer,
  text: string,
  delimiters: readonly string[],
  { known, comment, extraCells }: Expected,
): Generator<Candidate> {
  const lines = /[^\r\n]*(?:\r\n?|\n|$)/y;
  for (let line = 1, comments = 0; line - comments <= HEADER_LINES && lines.lastIndex < text.length; line++) {
    const start = lines.lastIndex;
    const written = lines.exec(text)?.[0].trim() ?? '';
    const isComment =
      comment !== undefined && head.toString('utf8', start, lines.lastIndex).startsWith(comment);
    if (isComment) comments++;
    if (isComment || written === '' || lines.lastIndex === HEADER_BYTES) continue;
    for (const delimiter of delimiters) {
      const syntax = {
        delimiter,
        isPadded: delimiter === ' ' && (written.includes('  ') || text[start] === ' '),
        // Where a surplus cell is no error, a stray quote would shift the others unseen.
        hasBareQuotes: delimiter === ' ' && extraCells === 'ignore',
      };
      const { columns, end, breaks } = rowAt(head, text, start, lines.lastIndex, syntax);
      const score = new Set(columns.map(columnKey).filter((key) => known.keys.has(key))).size;
      yield { ...syntax, columns, start, firstLine: line, offset: end, line: line + 1 + breaks, score };
    }
  }
}

/** A quoted heading may hold line breaks, so the lines that close its quote belong to the row. */
function rowAt(
  head: Buffer,
  text: string,
  start: number,
  lineEnd: number,
  syntax: CsvSyntax,
): { columns: string[]; end: number; breaks: number } {
  const columns = split(head.subarray(start, lineEnd), syntax);
  if (columns.length > 0) return { columns, end: lineEnd, breaks: 0 };
  const row = /(?:[^"\n]*"[^"]*")*[^"\n]*\n?/y;
  row.lastIndex = start;
  const written = row.exec(text)?.[0] ?? '';
  const end = start + written.length;
  const isWhole = end > lineEnd && (written.endsWith('\n') || end === head.length);
  const whole = isWhole ? split(head.subarray(start, end), syntax) : [];
  if (whole.length < 2) return { columns, end: lineEnd, breaks: 0 };
  return { columns: whole, end, breaks: lineFeedsIn(head.subarray(start, end - 1)) };
}

/** A title may hold anything, so a line that is not CSV has no cells. */
function split(line: Buffer, syntax: CsvSyntax): string[] {
  let cells: string[] = [];
  try {
    scanCsv([line], syntax, (row) => {
      cells = cellsOf(row);
    });
  } catch (error) {
    if (!(error instanceof UnreadableFile) || (error instanceof TooManyCells && syntax.delimiter !== ' '))
      throw error;
  }
  return cells;
}
