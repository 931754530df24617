import type { Contents, Expected } from './contents.ts';
import { type KnownNames, knownNames } from './fields.ts';
import { dialectOf, type FileKind, type FileKinds, namesOf, RESCUED } from './file-kind.ts';
import { isTakenBy } from './globs.ts';
import { folderValues } from './names.ts';
import { fittingKind, namedKind, recognise } from './recognise.ts';
import { UnreadableFile } from './unreadable.ts';

/** Sources of which one reads a table: a single one that takes it by glob, or all those that have no globs. */
export interface SourceMatcher<Kind extends FileKind> extends FileKinds<Kind> {
  readonly known: KnownNames;
}

/** Gives the matchers of a file, from its path and those of the archives round it. */
export function matchersIn<Kind extends FileKind>(
  dataset: FileKinds<Kind>,
): (paths: readonly string[]) => SourceMatcher<Kind>[] {
  const { ignored, otherLayouts } = dataset;
  const matcherOf = (sources: readonly Kind[]): SourceMatcher<Kind> => ({
    sources,
    ignored,
    otherLayouts,
    known: knownNames(sources),
  });
  const byGlob = dataset.sources
    .filter(({ files }) => files)
    .map((source) => ({ source, matcher: matcherOf([source]) }));
  const others = dataset.sources.filter(({ files }) => !files);
  const byNameOrColumns = others.length > 0 ? [matcherOf(others)] : [];
  return (paths) => {
    const matched = byGlob.filter(({ source }) => paths.some((path) => isTakenBy(source, path)));
    return matched.length > 0 ? matched.map(({ matcher }) => matcher) : byNameOrColumns;
  };
}

/** The source of a table that has no columns to tell it by. */
export const sourceByPath = <Kind extends FileKind>(
  path: string,
  matcher: SourceMatcher<Kind>,
): Kind | undefined => (matcher.sources.length === 1 ? matcher.sources[0] : namedKind(path, matcher));

export interface Recognised<Kind> {
  readonly source: Kind;
  readonly contents: Contents;
}

const withFolders = (path: string, columns: readonly string[]): string[] => [
  ...columns,
  ...folderValues(path).keys(),
];

export function recognised<Kind extends FileKind>(
  path: string,
  contents: Contents,
  matcher: SourceMatcher<Kind>,
): Recognised<Kind> {
  return { source: recognise(path, withFolders(path, contents.columns), matcher), contents };
}

/**
 * Reads text as one of the matcher's sources. Which that is may show only in the text, so where their
 * dialects differ, each is tried until the table turns out to be of a source with that dialect.
 */
export function readAsSource<Kind extends FileKind>(
  path: string,
  matcher: SourceMatcher<Kind>,
  read: (expected: Expected) => Contents | undefined,
): Recognised<Kind> | undefined {
  const likeliest = sourceByPath(path, matcher);
  // Without a header any file would fit, so only its path can give it to such a source.
  const trials = [
    ...(likeliest ? [likeliest] : []),
    ...matcher.sources.filter(({ header }) => header !== false),
  ];
  const tried = new Set<string>();
  let refusal: UnreadableFile | undefined;
  let fallback: Recognised<Kind> | undefined;
  for (const trial of trials.length > 0 ? trials : [undefined]) {
    const dialect = dialectOf(trial);
    if (tried.has(dialect)) continue;
    tried.add(dialect);
    try {
      const contents = read(expectedOf(path, matcher, trial));
      const table = contents && recognised(path, contents, matcher);
      if (!table || table.source === trial || dialectOf(table.source) === dialect) return table;
      fallback ??= table;
    } catch (error) {
      if (!(error instanceof UnreadableFile)) throw error;
      refusal ??= error;
    }
  }
  if (refusal) throw refusal;
  return fallback;
}

function expectedOf(path: string, matcher: SourceMatcher<FileKind>, trial: FileKind | undefined): Expected {
  const { records, parentDepth, isParent, header, delimiter, encoding, comment, extraCells } = trial ?? {};
  return {
    path,
    records,
    parentDepth,
    isParent,
    header,
    delimiter,
    encoding,
    comment,
    extraCells,
    known: matcher.known,
    fits: (columns) => fittingKind(path, withFolders(path, columns), matcher) !== undefined,
    headerless() {
      const kind = header === false ? trial : namedKind(path, matcher);
      const fields = kind?.headerless ?? (header === false ? kind?.fields : undefined);
      return (
        kind && fields?.filter((field) => field !== RESCUED).map((field) => namesOf(kind, field)[0] ?? field)
      );
    },
  };
}
