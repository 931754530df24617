import type { Parser } from './values/parsers.ts';

/** How the files of one source are written, where that cannot be seen or should not be guessed. */
export interface Dialect {
  /** The path to the rows within each JSON value, such as `data.items`. @default they are looked for */
  readonly records?: string;
  /** For a child: after how many steps of `records` its parent's rows lie. */
  readonly parentDepth?: number;
  /** Whether its rows have children, which know them by their places. Its rows are then never looked for. */
  readonly isParent?: boolean;
  /** If false, CSV has no header, and its columns are `headerless`, else the fields in order. @default true */
  readonly header?: boolean;
  /** One character. @default the one that gives the source's columns */
  readonly delimiter?: string;
  /** What a line that is no row begins with. */
  readonly comment?: string;
  /** @default 'reject' */
  readonly extraCells?: 'reject' | 'ignore';
  /** A label that `TextDecoder` knows. @default UTF-8, UTF-16 or Windows-1252, by the content */
  readonly encoding?: string;
  /**
   * If true, strings stay as written. If false, they are trimmed, and `None`, `null` and `""` are NULL.
   * @default as if false, with a warning that counts the strings of JSON and Parquet that became NULL
   */
  readonly verbatim?: boolean;
}

/** How the files of one source are told from the rest, and read. */
export interface FileKind extends Dialect {
  readonly name: string;
  /** The columns read from files, in snake case. A file may lack any that are not required. */
  readonly fields: readonly string[];
  /** Typed columns. Each parses the field of its own name, or the given expression over fields. */
  readonly columns: Readonly<Record<string, Parser | readonly [parser: Parser, from: string]>>;
  /**
   * For a field, its names in files, of which the first with a value wins. Dots reach into objects and structs.
   * @default the field's own name
   */
  readonly from?: Readonly<Record<string, readonly string[]>>;
  /** The fields that a file gets a warning for lacking. @default none */
  readonly expected?: readonly string[];
  /**
   * Globs on the path below the dataset's bronze folder. The source takes those files and no others.
   * @default files are told by their names, else by their columns
   */
  readonly files?: readonly string[];
  /** Other names that its files and folders go by. */
  readonly aliases?: readonly string[];
  /** A file must have all of these columns, and a row a value in each. */
  readonly required: readonly string[];
  /** A file must have at least one of these columns, if any are listed. */
  readonly requiredAny: readonly string[];
  /**
   * Where the path says nothing, it must have one of these too.
   * @default those of `requiredAny`
   */
  readonly distinctive?: readonly string[];
  /** The columns, in order, of a CSV file that is named as this source and has no header. */
  readonly headerless?: readonly string[];
  readonly quotedEmptyIsText?: boolean;
  readonly whenColumnIsMissing?: 'warn' | 'reject';
  /** Whether it has the field `RESCUED`. */
  readonly rescue?: boolean;
  /** The text that stands for a key's earlier value. */
  readonly unchanged?: string;
  /** Whether a folder is one delivery, which an empty part alone may make. */
  readonly comesInFolders?: boolean;
}

/** The field that the readers fill with a JSON object of what the other fields leave unread. */
export const RESCUED = '_rescued';

export const namesOf = ({ from }: FileKind, field: string): readonly string[] =>
  (from && Object.hasOwn(from, field) && from[field]) || [field];

/** All that bears on how a source's files are found and read, for telling when they must be read again. */
export const readingOf = (kind: FileKind): unknown[] => [
  [kind.name, kind.aliases, kind.files, kind.required, kind.requiredAny, kind.distinctive],
  [kind.fields, kind.from, kind.expected, kind.headerless],
  [kind.records, kind.header, kind.delimiter, kind.encoding, kind.verbatim],
  [
    kind.parentDepth,
    kind.isParent,
    kind.comment,
    kind.extraCells,
    kind.quotedEmptyIsText,
    kind.whenColumnIsMissing,
    kind.comesInFolders,
  ],
];

/** Tables that a dataset knows by their columns, and does not read. */
export interface Layout {
  /** Such a table has all of these, and none of `without`. */
  readonly columns: readonly string[];
  readonly without?: readonly string[];
  /** The message with which it is rejected. @default it is passed over */
  readonly advice?: string;
}

export interface FileKinds<Kind extends FileKind> {
  /** Where columns alone decide, the first that fits wins. */
  readonly sources: readonly Kind[];
  /** Names of files and folders that hold data which the dataset does not use. */
  readonly ignored: readonly string[];
  /** Whether a README, a licence or a Markdown file is data like any other. */
  readonly readsProse?: boolean;
  /** They are tested before any source. */
  readonly otherLayouts?: readonly Layout[];
}

/**
 * Reads text that is not a table, such as prose or a log, into rows for each source. The text is UTF-8.
 * Undefined leaves it to the usual readers, and throwing an `UnreadableFile` rejects the file.
 */
export type Unpack = (text: Buffer) => Readonly<Record<string, readonly object[]>> | undefined;

/** Equal for two sources whose files are cut into rows in the same way. */
export const dialectOf = ({
  records,
  header,
  delimiter,
  encoding,
  comment,
  extraCells,
}: Dialect = {}): string => [records, header !== false, delimiter, encoding, comment, extraCells].join('\n');

/** Why a source's options for finding and reading files cannot work, if they cannot. */
export function dialectFault({
  files,
  records,
  delimiter,
  encoding,
}: Dialect & Pick<FileKind, 'files'>): string | undefined {
  const glob = files?.find((each) => /^!?(\/|$)|(^|\/)\.\.\//.test(each));
  if (glob !== undefined) {
    return `files has ${JSON.stringify(glob)}. Give a glob on the path below the dataset's bronze folder, such as "**/orders/*.csv".`;
  }
  if (records?.split('.').includes(''))
    return `records is ${JSON.stringify(records)}. Give keys with dots, such as "data.items".`;
  if (delimiter !== undefined && !/^[^"\r\n\0]$/u.test(delimiter)) {
    return `delimiter is ${JSON.stringify(delimiter)}. Give one character, other than a double quote or a line ending.`;
  }
  try {
    new TextDecoder(encoding);
    return undefined;
  } catch {
    return `encoding is ${JSON.stringify(encoding)}, which Node does not know. Give one such as "windows-1250" or "shift_jis".`;
  }
}
