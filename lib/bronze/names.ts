import { remembering, rememberingLast } from './remembering.ts';

/** Letters whose accent is no separate mark in Unicode. */
const PLAIN_LETTERS: Readonly<Record<string, string>> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  đ: 'd',
  ł: 'l',
  ı: 'i',
};

const withoutAccents = (lowerCase: string): string =>
  lowerCase
    .normalize('NFD')
    .replace(/(?<=[a-z])[\u0300-\u036f]+/g, '')
    .replace(/[ßæœøđłı]/g, (letter) => PLAIN_LETTERS[letter] ?? letter)
    .normalize();

/** `Lap Time`, `lapTime` and `LAP-TIME` are all `lap_time`, and `Año` is `ano`. */
export function snakeCase(name: string): string {
  return withoutAccents(
    name
      .normalize()
      .replace(/([\p{Ll}\d])(\p{Lu})/gu, '$1_$2')
      .toLowerCase(),
  )
    .replace(/[^\p{L}\d]+/gu, '_')
    .replace(/^_|_$/g, '');
}

/** A name's letters and digits. One that has neither, such as `#`, stands for itself. */
export const accentedKey = (name: string): string =>
  name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, '') || name.trim();

/** Columns are matched by their letters and digits alone, since `RACEID` cannot be told to be two words. */
export const columnKey = remembering((name) => withoutAccents(accentedKey(name)));

/** The name under which a source asks for a column by its place, from 1. */
export const nameOfPosition = (position: number): string => `the column at position ${position}`;

export const positionIn = (name: string): number | undefined =>
  Number(/^the column at position (\d+)$/.exec(name)?.[1]) || undefined;

/** The values that `key=value` folders in a path give to every row below them, by column key. NULL is empty. */
export const folderValues = rememberingLast((path: string): ReadonlyMap<string, string> => {
  const values = new Map<string, string>();
  for (const folder of path.split('/').slice(0, -1)) {
    const pair = pairIn(folder);
    if (pair) values.set(pair.key, pair.value);
  }
  return values;
});

const pairIn = remembering((folder): { key: string; value: string } | null => {
  const [, key, value] = /^([^=]+)=(.+)$/.exec(folder) ?? [];
  if (!key || !value) return null;
  return { key: columnKey(key), value: value === '__HIVE_DEFAULT_PARTITION__' ? '' : unescaped(value) };
});

const DATED_FOLDERS = new RegExp(
  [
    String.raw`(?<=^|[/=])(\d{4})-(\d\d)-(\d\d)(?=/)`,
    String.raw`(?<=^|/)((?:19|20)\d\d)/(\d\d)/(\d\d)(?=/)`,
    String.raw`(?<=^|/)year=(\d{4})/month=(\d\d?)/day=(\d\d?)(?=/)`,
  ].join('|'),
  'gi',
);

const MAY_BE_DATED = /[-/]\d\d\/|day=\d/i;

/** Midnight UTC of the nearest `2024-01-02/`, `2024/01/02/` or `year=2024/month=01/day=02/` in a path, if it has one. */
export const folderDate = (path: string): number | undefined =>
  // A lake may have more folders than are remembered, and most have no date.
  MAY_BE_DATED.test(path) ? dateOf(path.slice(0, path.lastIndexOf('/') + 1)) : undefined;

const dateOf = remembering((folders): number | undefined =>
  Array.from(folders.matchAll(DATED_FOLDERS), ([, ...parts]) => {
    const day = parts.filter(Boolean).map((part) => part.padStart(2, '0'));
    return Date.parse(`${day.join('-')}T00:00:00Z`);
  }).findLast((time) => !Number.isNaN(time)),
);

function unescaped(value: string): string {
  try {
    return decodeURIComponent(value);
  } catch {
    return value;
  }
}
