import { columnKey } from '../bronze/names.ts';
import { isPart } from '../bronze/recognise.ts';
import { groupBy } from '../collections.ts';
import { isWorkingTable } from '../define/faults.ts';
import { isName } from '../define/names.ts';
import type { Layout } from './layout.ts';
import { nameFrom } from './naming.ts';
import { withoutRandom } from './random-names.ts';

/** One table of a file. */
export interface Found extends Layout {
  /** Below bronze. That of a zip's member or a workbook's sheet goes on from the file's. */
  readonly path: string;
  readonly file: string;
}

/** Words that say nothing of what a file or a folder holds. */
const FILLER =
  /^(data|dataset|in|input|inputs|raw|files?|exports?|downloads?|landing|bronze|sources?|tables|dump|tmp|csv|json|parquet|sheet|part|load|batch|chunk|page|output|snappy|[a-z]?\d+[a-z]?|(?=.*\d)[\da-f]{4,})$/;
const EXTENSIONS = /(\.(?=\d?[a-z])[a-z\d]{1,8}){1,3}$/i;

/** What a file's or a folder's name says once its extensions, numbers and dates are gone. It may be nothing. */
function subjectOf(segment: string): string {
  if (segment.includes('=')) return '';
  const bare = withoutRandom(segment.replace(EXTENSIONS, extensionsOff), '0');
  const words = nameFrom(bare)
    .split('_')
    .map((word) =>
      /^[a-z]{3,}\d+$/.test(word) && /\d{4}$|^(sheet|part|page)/.test(word) ? word.replace(/\d+$/, '') : word,
    );
  const telling = words.filter(
    (word) => !/^[a-z]?\d+[a-z]?$|^(?=.*\d)[\da-f]{6,}$/.test(word) || /^[a-z]\d$/.test(word),
  );
  // TPC-H has a table named part, and Spark numbers its parts.
  const isNumbered = /\d/.test(bare);
  return telling.every((word) => word === '' || (FILLER.test(word) && (isNumbered || word !== 'part')))
    ? ''
    : telling.join('_');
}

const KNOWN_EXTENSION =
  /\.(csv|tsv|psv|txt|dat|tbl|log|jsonl?|ndjson|geojson|parquet|pq|avro|xlsx|zip|gz|bz2|zstd?|snappy)(?=\.|$)/i;

/** `public.orders.csv.gz` keeps `public.orders`. */
function extensionsOff(ending: string): string {
  const known = ending.search(KNOWN_EXTENSION);
  return ending.slice(0, known < 0 ? ending.lastIndexOf('.') : known);
}

/** The nearest folder with a telling name, as its path, and that name. */
export function homeOf(path: string): { folder: string; subject: string } {
  const folders = path.split('/').slice(0, -1);
  const depth = folders.findLastIndex((folder) => subjectOf(folder) !== '');
  return { folder: folders.slice(0, depth + 1).join('/'), subject: subjectOf(folders[depth] ?? '') };
}

export const fileNameOf = (path: string): string => path.slice(path.lastIndexOf('/') + 1);

export const stemOf = ({ path }: Pick<Found, 'path'>): string =>
  isPart(path)
    ? subjectOf(/^(.*?)\d{4}_part_/.exec(fileNameOf(path))?.[1] ?? '')
    : subjectOf(fileNameOf(path));

const isPlural = (name: string): boolean => /[^s]s$/.test(name);

const keysOf = ({ columns }: Layout): Set<string> =>
  new Set(columns.map(({ path }) => columnKey(path[0] ?? '')));

/** Whether most columns of the narrower table are in the other too, as when a later file has gained some. */
function areAlike(a: Layout, b: Layout): boolean {
  const [ours, theirs] = [keysOf(a), keysOf(b)];
  if (a.producer !== b.producer) return false;
  const inOneDialect = a.format !== b.format || JSON.stringify(a.dialect) === JSON.stringify(b.dialect);
  return (
    inOneDialect && [...ours].filter((key) => theirs.has(key)).length > Math.min(ours.size, theirs.size) / 2
  );
}

/**
 * Whether a folder is one source, as `orders/january.csv` and `orders/february.csv` are. Files named
 * in the plural, as `results.csv` and `sprint_results.csv`, are tables of their own however alike.
 */
function isOneSource(tables: readonly Found[], subject: string): boolean {
  const first = tables[0] as Found;
  const stems = [...new Set(tables.map(stemOf))].filter(Boolean);
  if (subject === '' || stems.filter(isPlural).length > (stems.length === 1 ? 0 : 1)) return false;
  if (isPlural(subject) || stems.every((stem) => stem.length < 3))
    return tables.every((table) => areAlike(table, first));
  // Many different lists have just an id and a name.
  const keys = [...keysOf(first)];
  const isList = keys.length <= 3 && keys.includes('id');
  return stems.length > 1 && !isList && tables.every((table) => [...keysOf(table)].join() === keys.join());
}

/** The names that each table's source might have, the best first. */
function namesFor(tables: readonly Found[], fallback: string): [Found, string[]][] {
  const { subject } = homeOf(tables[0]?.path ?? '');
  const isOne = isOneSource(tables, subject);
  const nameless = tables.filter((table) => stemOf(table) === '');
  const areParts = nameless.every((table) => areAlike(table, nameless[0] as Found));
  return tables.map((table) => {
    const stem = isOne
      ? ''
      : stemOf(table) || (areParts ? '' : nameFrom(fileNameOf(table.path).replace(/\..*/, '')));
    const names = stem && subject ? [stem, `${subject}_${stem}`] : [stem || subject || fallback];
    return [table, names.map(usable)];
  });
}

/** A source's table has its name. */
export function usable(text: string): string {
  const name = nameFrom(text);
  return isName(name) && !isWorkingTable(name) ? name : `the_${name}`;
}

/** The tables by the name of their source: that of their file, or else of their folder. */
export function bySource(found: readonly Found[], fallback: string): Map<string, Found[]> {
  const named = (table: Found): string | undefined => table.producer?.sourceOf?.(table.path);
  const homes = [
    ...groupBy(
      found.filter((table) => named(table) === undefined),
      ({ path }) => homeOf(path).folder,
    ).values(),
  ];
  const sources = groupBy(
    found.filter((table) => named(table) !== undefined),
    (table) => usable(named(table) || fallback),
  );
  for (const [table, names] of homes.flatMap((tables) => namesFor(tables, fallback))) {
    // Files of one name that hold different things are different sources.
    const fits = (name: string): boolean => areAlike(table, sources.get(name)?.[0] ?? table);
    let name = names.find(fits);
    for (let copy = 2; !name; copy++) name = [`${names[0]}_${copy}`].find(fits);
    if (!sources.has(name)) sources.set(name, []);
    sources.get(name)?.push(table);
  }
  return sources;
}
