import { weaklyMemoised } from '../collections.ts';
import { type FileKind, type FileKinds, type Layout, namesOf } from './file-kind.ts';
import { isTakenBy, matcherOf } from './globs.ts';
import { columnKey, nameOfPosition, snakeCase } from './names.ts';
import { remembering, rememberingLast } from './remembering.ts';
import { isTableLog } from './table-folders.ts';
import { NotOfSource, OtherLayout, UnreadableFile } from './unreadable.ts';

const CLUTTER_FILE =
  /^(\.|~\$|_success$|_(common_)?metadata$|_committed|_started|thumbs\.db$|desktop\.ini$)|\.crc$|_\$folder\$$/i;
/** Unfinished uploads, checksums, and what AWS's services put beside their data. */
const BYPRODUCT =
  /(\.(_COPYING_|tmp|part|partial|filepart|crdownload|inprogress(\.[\w-]+)?|md5|sha\d+|checksum|(csv|txt)\.metadata)|manifest-summary\.json|LogTestFile|aws-programmatic-access-test-object|-(RedshiftCommands|create-table)\.sql|crawler-cfn\.yml)$|(CloudTrail-Digest|cost_and_usage_data_status)\//i;
/** `LICENSE.txt`, but not `licenses.csv`. */
const PROSE_FILE = /^(readme|licen[cs]e)(?!.*\.([ct]sv|(nd)?jsonl?|parquet|xlsx|zip|gz|zst)$)|\.md$/i;
const CLUTTER_FOLDER = /(?:^|\/)(?:\.[^/]+|__MACOSX|_temporary|_spark_metadata)\//;
/** As Spark, Hadoop, Glue, Hive, Athena, Redshift and DynamoDB name the files of one export. */
const PART =
  /(?:^|\/)(?:(?:run-[\w-]+-)?part-(?:[a-z]+-|block-\d+-r-)?\d+|\d{6}_\d+|\d{8}_\d{6}_\d{5}_|[^/]*\d{4}_part_\d\d|(?<=data\/)[a-z\d]{26}\.json\.gz)[^/]*$/;

const isWord = (ignored: string): boolean => /^[a-z][a-z\d_]*$/.test(ignored);

/** A whole name or a glob may stand at any depth, and for a file or a folder. */
const ignoring = weaklyMemoised((ignored: readonly string[]): ((path: string) => boolean) => {
  const globs = ignored
    .filter((each) => !isWord(each))
    .map((each) => `**/${each.replace(/^\*\*\/|\/$/g, '')}`);
  return globs.length > 0 ? matcherOf(globs.flatMap((glob) => [glob, `${glob}/**`])) : () => false;
});

/** Whether a source takes the file by a glob that is itself of a kind, and so means such files. */
export const isAskedFor = (
  path: string,
  { sources }: FileKinds<FileKind>,
  isOfKind: (glob: string) => boolean,
): boolean => sources.some((kind) => kind.files?.some(isOfKind) && isTakenBy(kind, path));

type Suggest<Kind> = (segment: string) => (Kind | 'ignored')[];

const suggesters = new WeakMap<object, Suggest<FileKind>>();

/** Gives the kinds that one file or folder name suggests. */
function suggester<Kind extends FileKind>(kinds: FileKinds<Kind>): Suggest<Kind> {
  const names: [string, Kind | 'ignored'][] = [
    ...kinds.ignored.filter(isWord).map((name): [string, 'ignored'] => [name, 'ignored']),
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
  if (isTableLog(path)) return false;
  if (CLUTTER_FILE.test(name) || CLUTTER_FOLDER.test(path)) return true;
  if (PROSE_FILE.test(name) && !kinds.readsProse) return true;
  if (BYPRODUCT.test(path) && !isAskedFor(path, kinds, (glob) => BYPRODUCT.test(glob))) return true;
  if (ignoring(kinds.ignored)(path)) return true;
  if (kinds.sources.some((kind) => isTakenBy(kind, path))) return false;
  const { candidates } = named(path, kinds);
  return candidates.length > 0 && candidates.every((kind) => kind === 'ignored');
}

/** Whether a file is one of many that a job wrote side by side, and so may well have no rows. */
export const isPart = (path: string): boolean => PART.test(path);

/** The kind that a file's path suggests, before it is opened. */
export function namedKind<Kind extends FileKind>(path: string, kinds: FileKinds<Kind>): Kind | undefined {
  const kind = kinds.sources.find((each) => isTakenBy(each, path)) ?? named(path, kinds).candidates[0];
  return kind === 'ignored' ? undefined : kind;
}

/** The source that a table belongs to: by its name, else its nearest folder, else its columns. */
export function fittingKind<Kind extends FileKind>(
  path: string,
  columns: readonly string[],
  kinds: FileKinds<Kind>,
): Kind | undefined {
  const { suggested, isCertain } = suggestedFor(path, kinds);
  return firstFitting(columns, suggested, isCertain ? [] : kinds.sources) as Kind | undefined;
}

const firstFitting = rememberingLast(
  (columns: readonly string[], suggested: readonly FileKind[], others: readonly FileKind[]) => {
    const keys = keysOf(columns);
    const resembles = (kind: FileKind): boolean =>
      kind.distinctive?.some((field) => has(kind, field, keys)) ?? true;
    const fits = (kind: FileKind): boolean => !lacks(kind, keys);
    return suggested.find(fits) ?? others.find((kind) => resembles(kind) && fits(kind));
  },
);

/** As `fittingKind`, but refuses a table that fits none. */
export function recognise<Kind extends FileKind>(
  path: string,
  columns: readonly string[],
  kinds: FileKinds<Kind>,
): Kind {
  const layout = layoutOf(columns, kinds.otherLayouts);
  if (layout) throw layout.advice === undefined ? new OtherLayout() : new UnreadableFile(layout.advice);
  const fitting = fittingKind(path, columns, kinds);
  if (fitting) return fitting;

  const found = `Its columns are: ${columns.filter(Boolean).slice(0, 12).join(', ').slice(0, 200) || 'none'}.`;
  const [expected] = suggestedFor(path, kinds).suggested;
  if (!expected) {
    throw new NotOfSource(
      `Neither its name nor its columns are those of a source (${kinds.sources.map((kind) => kind.name).join(', ')}). ${found} Mend the header, or take the file out of bronze.`,
    );
  }
  const lacking = lacks(expected, keysOf(columns));
  throw new NotOfSource(
    expected.files
      ? `It is among the files of ${expected.name} but lacks ${lacking}. ${found} Mend the header, or narrow the source's \`files\`.`
      : `It is named as ${expected.name} but lacks ${lacking}. ${found} Mend the header, or rename the file.`,
  );
}

const layoutOf = rememberingLast((columns: readonly string[], layouts: readonly Layout[] | undefined) => {
  const keys = columns.map(columnKey);
  const isThere = (name: string): boolean => keys.includes(columnKey(name));
  return layouts?.find((each) => each.columns.every(isThere) && !each.without?.some(isThere));
});

/** A source with globs is asked only about the files that they match. */
function suggestedFor<Kind extends FileKind>(
  path: string,
  kinds: FileKinds<Kind>,
): { suggested: readonly Kind[]; isCertain: boolean } {
  if (kinds.sources.length === 1 && kinds.sources[0]?.files)
    return { suggested: kinds.sources, isCertain: true };
  const { candidates, byFileName } = named(path, kinds);
  return { suggested: candidates.filter((kind) => kind !== 'ignored'), isCertain: byFileName };
}

const keysOf = (columns: readonly string[]): Set<string> =>
  new Set([...columns, ...columns.map((_, at) => nameOfPosition(at + 1))].map(columnKey));

const has = (kind: FileKind, field: string, keys: ReadonlySet<string>): boolean =>
  namesOf(kind, field).some((name) => keys.has(columnKey(name)));

function lacks(kind: FileKind, keys: ReadonlySet<string>): string | undefined {
  const { required, requiredAny } = kind;
  const shown = (field: string): string => namesOf(kind, field).join(' or ');
  const missing = required.filter((field) => !has(kind, field, keys));
  if (missing.length > 0) return missing.map(shown).join(', ');
  if (requiredAny.length === 0 || requiredAny.some((field) => has(kind, field, keys))) return undefined;
  return requiredAny.slice(0, 12).map(shown).join(' or ');
}
