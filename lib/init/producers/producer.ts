import type { Text } from '../../bronze/text/encoding.ts';
import type { ColumnType, SourceColumnDefinition, SourceDefinition } from '../../define/definition.ts';
import type { Feed } from '../change-feed.ts';
import type { Reading } from '../guess.ts';
import type { Layout } from '../layout.ts';

/** A table as it is first seen. */
export interface Glimpse {
  readonly path: string;
  /** The start of a text, or the names of a typed file's columns, with commas. */
  readonly head: string;
  readonly text?: Text;
  /** Its layout as if nothing were known of its producer. */
  plain(): Layout | undefined;
}

/** What `init` knows of the files of one program. All that comes of it is ordinary options of a source. */
export interface Producer {
  /** As a person knows it. */
  readonly name: string;
  wrote(glimpse: Glimpse): boolean;
  /** @default the plain one */
  layoutOf?(glimpse: Glimpse): Layout | undefined;
  /** The name of a file's source. An empty one stands for the dataset's. @default as for any file */
  sourceOf?(path: string): string;
  /** A glob that takes a file and its like to come. It is used if it takes no other source's. */
  globOf?(path: string): string;
  /** Where its documentation fixes the columns, so that no row need be looked at. */
  readonly columns?: Readonly<Record<string, SourceColumnDefinition>>;
  /** The types of some columns by their names. Each holds only if every value fits it. */
  readonly readings?: readonly (readonly [name: RegExp, reading: Reading])[];
  /** Whether any of its files may lack any column. */
  readonly isSparse?: boolean;
  /** The source's further options, given its columns. */
  optionsFor?(columns: readonly string[]): Partial<SourceDefinition>;
  /** For a change feed. */
  feedOf?(columns: readonly string[]): Feed;
  /** A column as it is finally declared, once the key is known. */
  finish?(column: SourceColumnDefinition, isKey: boolean): SourceColumnDefinition;
}

/** Columns from lines such as `int: sent received`, in their order. */
export const columnsFrom = (
  lines: string,
  shared: Partial<SourceColumnDefinition> = {},
): Record<string, SourceColumnDefinition> =>
  Object.fromEntries(
    Array.from(lines.matchAll(/(\w+): (.+)/g)).flatMap(([, type, names = '']) =>
      names.split(' ').map((name) => [name, { type: type as ColumnType, ...shared }]),
    ),
  );
