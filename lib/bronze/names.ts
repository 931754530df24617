import { UnreadableFile } from './unreadable.ts';

/** `Lap Time`, `lapTime` and `LAP-TIME` are all `lap_time`. */
export function snakeCase(name: string): string {
  return name
    .replace(/([\p{Ll}\d])(\p{Lu})/gu, '$1_$2')
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, '_')
    .replace(/^_|_$/g, '');
}

const MAX_REMEMBERED = 10_000;

/** Thousands of files share a few names, so each is worked out once. */
export function remembering<T>(compute: (name: string) => T): (name: string) => T {
  const results = new Map<string, T>();
  return (name) => {
    if (results.size > MAX_REMEMBERED) results.clear();
    const result = results.get(name) ?? compute(name);
    results.set(name, result);
    return result;
  };
}

/** Columns are matched by their letters and digits alone, since `RACEID` cannot be told to be two words. */
export const columnKey = remembering((name) =>
  name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, ''),
);

/** For each field, the place of its column, or -1. */
export function positionsOf(fields: readonly string[], columns: readonly string[]): number[] {
  const keys = columns.map(columnKey);
  return fields.map((field) => {
    const [first, last] = [keys.indexOf(columnKey(field)), keys.lastIndexOf(columnKey(field))];
    if (first === last) return first;
    throw new UnreadableFile(
      `Its columns ${first + 1} and ${last + 1} are both ${field}. Remove or rename one.`,
    );
  });
}

/** The values that `key=value` folders in a path give to every row below them, by column key. */
export function folderValues(path: string): Map<string, string> {
  const values = new Map<string, string>();
  for (const folder of path.split('/').slice(0, -1)) {
    const [, key, value] = /^([^=]+)=(.+)$/.exec(folder) ?? [];
    if (key && value && value !== '__HIVE_DEFAULT_PARTITION__') values.set(columnKey(key), unescaped(value));
  }
  return values;
}

/** Midnight UTC of the nearest `yyyy-mm-dd` folder in a path, if it has one. */
export function folderDate(path: string): number | undefined {
  return path
    .match(/(?<=^|[/=])\d{4}-\d\d-\d\d(?=\/)/g)
    ?.map((day) => Date.parse(`${day}T00:00:00Z`))
    .findLast((time) => !Number.isNaN(time));
}

function unescaped(value: string): string {
  try {
    return decodeURIComponent(value);
  } catch {
    return value;
  }
}
