import { columnKey, remembering, snakeCase } from './names.ts';
import { UnreadableFile } from './unreadable.ts';

/** How the files of one source are written, where that cannot be seen or should not be guessed. */
export interface Dialect {
  /** The path to the rows within each JSON value, such as `data.items`. @default they are looked for */
  readonly records?: string;
  /** If false, CSV has no header, and its columns are `headerless`, else the fields in order. @default true */
  readonly header?: boolean;
  /** One character. @default the one that gives the source's columns */
  readonly delimiter?: string;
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
  /**
   * For a field, its names in files, of which the first found wins. Dots reach into objects and structs.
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
  /** A file must have at least one of these columns. */
  readonly requiredAny: readonly string[];
  /**
   * Where the path says nothing, it must have one of these too.
   * @default those of `requiredAny`
   */
  readonly distinctive?: readonly string[];
  /** The columns, in order, of a CSV file that is named as this source and has no header. */
  readonly headerless?: readonly string[];
}

/** All that bears on how a source's files are found and read, for telling when they must be read again. */
export const readingOf = (kind: FileKind): unknown[] => [
  [kind.name, kind.aliases, kind.files, kind.required, kind.requiredAny, kind.distinctive],
  [kind.fields, kind.from, kind.expected, kind.headerless],
  [kind.records, kind.header, kind.delimiter, kind.encoding, kind.verbatim],
];

export interface FileKinds<Kind extends FileKind> {
  /** Where columns alone decide, the first that fits wins. */
  readonly sources: readonly Kind[];
  /** Names of files and folders that hold data which the dataset does not use. */
  readonly ignored: readonly string[];
  /** Whether a README, a licence or a Markdown file is data like any other. */
  readonly readsProse?: boolean;
}

const CLUTTER_FILE =
  /^(\.|~\$|_success$|_(common_)?metadata$|_committed|_started|thumbs\.db$|desktop\.ini$)|\.crc$/i;
const PROSE_FILE = /^(readme|licen[cs]e)|\.md$/i;
const CLUTTER_FOLDER = /(?:^|\/)(?:\.[^/]+|__MACOSX|_temporary)\//;

type Suggest<Kind> = (segment: string) => (Kind | 'ignored')[];

const suggesters = new WeakMap<object, Suggest<FileKind>>();

/** Gives the kinds that one file or folder name suggests. */
function suggester<Kind extends FileKind>(kinds: FileKinds<Kind>): Suggest<Kind> {
  const names: [string, Kind | 'ignored'][] = [
    ...kinds.ignored.map((name): [string, 'ignored'] => [name, 'ignored']),
    ...kinds.sources.flatMap((kind) =>
      [kind.name, ...(kind.aliases ?? [])].map((name): [string, Kind] => [name, kind]),
    ),
  ];
  return remembering((segment) => {
    const words = `_${snakeCase(segment.replace(/^[^=]*=/, '')).replace(/\d+/g, '_')}_`;
    const found = names.filter(
      ([name]) => words.includes(`_${name}_`) || words.includes(`_${columnKey(name)}_`),
    );
    // A name within a longer one does not count: `championship_drivers` is not `drivers`.
    return found
      .filter(([name]) => !found.some(([other]) => other !== name && other.includes(name)))
      .map(([, kind]) => kind);
  });
}

/** The kinds that a file's name, else its nearest telling folder, suggests. */
function named<Kind extends FileKind>(
  path: string,
  kinds: FileKinds<Kind>,
): { candidates: (Kind | 'ignored')[]; byFileName: boolean } {
  const suggest = (suggesters.get(kinds) as Suggest<Kind> | undefined) ?? suggester(kinds);
  suggesters.set(kinds, suggest);
  for (let end = path.length; end > 0; ) {
    const slash = path.lastIndexOf('/', end - 1);
    const candidates = suggest(path.slice(slash + 1, end));
    if (candidates.length > 0) return { candidates, byFileName: end === path.length };
    end = slash;
  }
  return { candidates: [], byFileName: false };
}

/** Whether a file can be passed over without being opened. */
export function isIgnored(path: string, kinds: FileKinds<FileKind>): boolean {
  const name = path.slice(path.lastIndexOf('/') + 1);
  if (CLUTTER_FILE.test(name) || CLUTTER_FOLDER.test(path)) return true;
  if (PROSE_FILE.test(name) && !kinds.readsProse) return true;
  const { candidates } = named(path, kinds);
  return candidates.length > 0 && candidates.every((kind) => kind === 'ignored');
}

/** The kind that a file's path suggests, before it is opened. */
export function namedKind(path: string, kinds: FileKinds<FileKind>): FileKind | undefined {
  const [kind] = named(path, kinds).candidates;
  return kind === 'ignored' ? undefined : kind;
}

/** The source that a file belongs to: by its name, else its nearest folder, else its columns. */
export function recognise<Kind extends FileKind>(
  path: string,
  columns: readonly string[],
  kinds: FileKinds<Kind>,
): Kind {
  const { candidates, byFileName } = named(path, kinds);
  const keys = new Set(columns.map(columnKey));
  const has = (name: string): boolean => keys.has(columnKey(name));
  const suggested = candidates.filter((kind) => kind !== 'ignored');
  const resembled = kinds.sources.filter((kind) => kind.distinctive?.some(has) ?? true);
  const tried = byFileName ? suggested : [...suggested, ...resembled];
  const fitting = tried.find((kind) => !lacks(kind, has));
  if (fitting) return fitting;

  const found = `Its columns are: ${columns.filter(Boolean).slice(0, 12).join(', ').slice(0, 200) || 'none'}.`;
  const [expected] = suggested;
  throw new UnreadableFile(
    expected
      ? `It is named as ${expected.name} but lacks ${lacks(expected, has)}. ${found} Mend the header, or rename the file.`
      : `Neither its name nor its columns are those of a source (${kinds.sources.map((kind) => kind.name).join(', ')}). ${found} Mend the header, or take the file out of bronze.`,
  );
}

function lacks(kind: FileKind, has: (column: string) => boolean): string | undefined {
  const missing = kind.required.filter((name) => !has(name));
  if (missing.length > 0) return missing.join(', ');
  return kind.requiredAny.some(has) ? undefined : kind.requiredAny.join(' or ');
}
