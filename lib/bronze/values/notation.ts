import type { Warning } from '../warnings.ts';

/** What one cell proves about the way its file writes values. */
export type Clue =
  | `${'decimal' | 'grouping'} ${Mark}`
  | 'uneven thousands'
  | 'day first'
  | 'month first'
  | 'year of either century'
  | 'spreadsheet day'
  | 'likely spreadsheet day'
  | 'count since 1970'
  | `recent ${string}`
  | `currency ${string}`
  | 'seconds'
  | 'fraction of a day'
  | 'uncut clock time';

export type Mark = '.' | ',';

export interface Clues {
  readonly column: ReadonlySet<Clue>;
  /** Those of all the file's columns. */
  readonly file: ReadonlySet<Clue>;
}

/** Warns of the value that is being read. The message follows the quoted value. */
export type Doubt = (check: Warning['check'], message: string) => void;

/** The ways in which people write values of one type. */
export interface Notation {
  /** In DuckDB. */
  readonly type: string;
  /** If it reads JSON, of any length, and gives JSON: the type to which that is cast first. */
  readonly jsonAs?: string;
  /** A condition for the cells of the usual spelling that must be read again in a file with doubts: they give clues, or need them. */
  readonly inDoubt?: (cell: string) => string;
  /** An expression for the text that it reads. @default the cell itself */
  readonly textOf?: (cell: string) => string;
  cluesIn(text: string): Clue[];
  /**
   * The value as text that DuckDB can cast, or undefined if the text is no such value. It asks for
   * `clues` only if they matter, to this cell or its neighbours, since that costs a second reading.
   */
  read(text: string, clues: () => Clues, doubt: Doubt): string | undefined;
  /** What is amiss with a column as a whole. It follows the column's name. */
  review?(column: ReadonlySet<Clue>): string | undefined;
}

/** A value with a point may mean something else in another file. */
export const hasPoint = (cell: string): string => `contains(${cell}, '.')`;

/** A value that its file leaves open to two readings. The message follows the quoted value. */
export class Ambiguous extends Error {}

/** No value is spelled at greater length, and patterns need not be quick on what is longer. */
export const MAX_VALUE_LENGTH = 80;

/** Full-width digits and typographic minus signs, as ASCII. */
export const plain = (text: string): string =>
  text
    .replace(/[\uff01-\uff5e]/g, (char) => char.normalize('NFKC'))
    .replace(/[\u2212\u2013]/g, '-')
    .trim();
