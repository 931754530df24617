import { columnKey } from '../names.ts';
import { UnreadableFile } from '../unreadable.ts';
import { cellsOf, scanCsv } from './csv-scanner.ts';

const DELIMITERS = [',', ';', '\t', '|'];
/** A line that names this many known columns, or nothing else, is no title. */
const SURE_SCORE = 4;
const SEARCH = { bytes: 2 ** 18, lines: 50 };

export interface Header {
  readonly columns: readonly string[];
  readonly delimiter: string;
  /** Where the rows below it begin. */
  readonly offset: number;
  readonly line: number;
}

export interface ExpectedColumns {
  /** The keys of all the columns that the dataset reads. */
  readonly known: ReadonlySet<string>;
  /** The columns of this file, should it turn out to have no header. */
  readonly headerless?: () => readonly string[] | undefined;
}

interface Candidate extends Header {
  readonly start: number;
  readonly score: number;
}

/** The header is the early line that names the most known columns, under whichever delimiter. */
export function findHeader(head: Buffer, { known, headerless }: ExpectedColumns): Header {
  const candidates: Candidate[] = [];
  for (const candidate of candidatesIn(head, known)) {
    if (candidate.score >= Math.max(2, Math.min(SURE_SCORE, candidate.columns.length))) return candidate;
    candidates.push(candidate);
  }
  const [best] = candidates.toSorted((a, b) => b.score - a.score);
  if (best?.score) return best;

  const columns = headerless?.();
  const bare = candidates.find((candidate) => fits(candidate.columns, columns));
  if (bare && columns) return { columns, delimiter: bare.delimiter, offset: bare.start, line: bare.line - 1 };
  // The first line at its widest tells the user best what the file holds.
  const [first] = candidates.toSorted((a, b) => a.line - b.line || b.columns.length - a.columns.length);
  if (first) return first;
  throw new UnreadableFile(
    `Its first ${SEARCH.bytes / 1024} KiB hold no header. Put the column names on line 1.`,
  );
}

const fits = (cells: readonly string[], columns: readonly string[] | undefined): boolean =>
  columns !== undefined && cells.length >= columns.length && cells.slice(columns.length).join('') === '';

function* candidatesIn(head: Buffer, known: ReadonlySet<string>): Generator<Candidate> {
  const text = head.toString('latin1', 0, SEARCH.bytes);
  const declared = /^"?sep=([!-~\t])/i.exec(text)?.[1];
  const delimiters = declared && declared !== '"' ? [declared] : DELIMITERS;
  const lines = /[^\r\n]*(?:\r\n?|\n|$)/y;
  for (let line = 1; line <= SEARCH.lines && lines.lastIndex < text.length; line++) {
    const start = lines.lastIndex;
    if (lines.exec(text)?.[0].trim() === '' || lines.lastIndex === SEARCH.bytes) continue;
    for (const delimiter of delimiters) {
      const columns = split(head.subarray(start, lines.lastIndex), delimiter);
      const score = new Set(columns.map(columnKey).filter((key) => known.has(key))).size;
      yield { columns, delimiter, start, offset: lines.lastIndex, line: line + 1, score };
    }
  }
}

/** A title may hold anything, so a line that is not CSV has no cells. */
function split(line: Buffer, delimiter: string): string[] {
  let cells: string[] = [];
  try {
    scanCsv([line], delimiter, (row) => {
      cells = cellsOf(row);
    });
  } catch (error) {
    if (!(error instanceof UnreadableFile)) throw error;
  }
  return cells;
}
