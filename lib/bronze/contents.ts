import type { Field, KnownNames } from './fields.ts';
import type { Dialect } from './file-kind.ts';
import type { Header } from './formats/csv-header.ts';
import type { RowWriter } from './spool.ts';
import type { Warning } from './warnings.ts';

/** What is known of a table before it is read. */
export interface Expected extends Dialect {
  readonly path: string;
  /** The names that the sources which may take it look for. */
  readonly known: KnownNames;
  /** The columns of this file, should it have no header. */
  readonly headerless: () => readonly string[] | undefined;
  /** Whether one of those sources would take a table with these columns. */
  readonly fits: (columns: readonly string[]) => boolean;
}

/** Rows that we parse ourselves: those of CSV, JSON and workbooks. */
export interface ParsedRows {
  /** As the file spells them. One within an object has dots, and is listed only if a source may read it. */
  readonly columns: readonly string[];
  /** All those within objects, for suggestions. */
  readonly nestedColumns?: () => readonly string[];
  /** For text in which each line may be a row, so that DuckDB might read it: the header of CSV, or none. */
  readonly lines?: { readonly header?: Header };
  /** Parses the rows, and gives each field's cell to the writer. */
  writeTo(writer: RowWriter, fields: readonly Field[]): readonly Warning[];
}

export interface ParquetColumn {
  /** An expression that gives it as text. */
  readonly text: string;
  readonly isString: boolean;
  /** Its text for a column that is nested or binary, if that is another. */
  readonly exactText?: string;
  /** An expression that gives its value, and DuckDB's type for that, unless its text is more than a cast. */
  readonly typed?: { readonly sql: string; readonly type: string };
}

/** Rows that DuckDB reads from a local file. */
export interface ParquetRows {
  readonly columns: readonly string[];
  readonly path: string;
  readonly cells: readonly ParquetColumn[];
  /** The names under which `cells` read the file's columns, if those are not its own. */
  readonly aliases?: readonly string[];
  /** Whether a column of bytes is read as one of strings, as old writers mean it. */
  readonly bytesAreText: boolean;
  /** The number of its columns that `keepNanoseconds` has changed at `path`. */
  readonly zonedColumns: number;
  readonly warnings: readonly Warning[];
  /** Files with the same layout can be read in one scan. */
  readonly layout: string;
}

export type Contents = ParsedRows | ParquetRows;

export const NO_ROWS: ParsedRows = { columns: [], writeTo: () => [] };
