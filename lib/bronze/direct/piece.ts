import { PitwallError } from '../../errors.ts';
import { type Field, namesReadBy } from '../fields.ts';
import type { FileKind } from '../file-kind.ts';
import { cleanedSql } from '../text/cleaning.ts';
import type { Nulled } from '../warnings.ts';
import type { CopiedFields } from './copy.ts';

// DuckDB can read a file itself, far faster than our readers, once it is known to hold nothing that
// they would treat in another way. Such a file is read in pieces, so that only a few are on disk at a time.

/** The file has something that only the tolerant readers get right. */
export class NeedsTolerance extends PitwallError {}

/**
 * How a field is written throughout a piece. Each form allows all that those before it do.
 * - canonical: a value as DuckDB itself writes it, so that its text need not be kept
 * - exact: a value that a cast reads rightly, or text that is tidy and no word for no value
 * - tidy: text that needs no cleaning
 * - padded: text that needs only its spaces trimmed
 */
export const FORMS = ['canonical', 'exact', 'tidy', 'padded', 'any'] as const;
export type Form = (typeof FORMS)[number];

export const isExact = (form: Form): boolean => form === 'canonical' || form === 'exact';

/** Some of a file's rows, in a local file. */
export interface Piece {
  readonly path: string;
  /** A relation of `_row` and the source's fields, cleaned. */
  readonly raw: string;
  /** The fields of the exact form. They may be typed, and all others are text. */
  readonly exact: readonly string[];
  /** If the local file is the whole of a Parquet file that can be staged as it is. */
  readonly copy?: CopiedFields;
  /** The strings that are read as NULL with a warning. */
  nulled(): Promise<Nulled[]>;
  /** Frees its disk, unless another pass will need the same local file. */
  discard(): void;
}

/** Yields a file's pieces in order, or throws `NeedsTolerance`. Unless `exactly`, no field is exact. */
export type Pieces = (exactly: boolean) => AsyncIterable<Piece>;

/** Where a file has a source's fields. */
export interface Placement {
  readonly kind: FileKind;
  /** For each field, its column if the file has one, and the text that it takes if not. */
  readonly places: readonly (number | undefined)[];
  readonly constants: readonly string[];
}

/** Whether only the parser of its own column reads the field, so that it may be given in that column's type. */
export const hasOneReader = ({ columns }: FileKind, field: Field): boolean =>
  typeof columns[field.name] === 'function' &&
  Object.entries(columns).filter(([name, column]) => namesReadBy(name, column).includes(field.name))
    .length === 1;

/** Cleans a text of the given form, and pays for no more than that needs. */
export function cleanedAs(form: Form, text: string): string {
  if (form === 'any') return cleanedSql(text);
  // Trimming the end decodes the whole text.
  return form === 'padded'
    ? `CASE WHEN suffix(${text}, ' ') THEN trim(${text}) WHEN prefix(${text}, ' ') THEN ltrim(${text}) ELSE ${text} END`
    : text;
}

export const escapeRegExp = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
