import { groupBy } from '../../collections.ts';
import type { Field, KnownNames } from '../fields.ts';
import { columnKey } from '../names.ts';
import { rememberingLast } from '../remembering.ts';
import { UnreadableFile } from '../unreadable.ts';
import { PARENT, PLACE_OF_PARENT } from './json-records.ts';
import { isObject, type JsonObject, jsonText } from './json-values.ts';

/** The keys that lead from a row to a value. */
export interface JsonColumn {
  readonly keys: readonly string[];
  /** The same, with dots. */
  readonly name: string;
}

/** The keys of the rows. An object that holds a known name gives its keys instead, or as well if it is known itself. */
export function columnsOf(
  rows: readonly JsonObject[],
  known: KnownNames,
  above: readonly string[] = [],
): readonly JsonColumn[] {
  const own = columnsAt(above, keysOf(rows));
  const stems = stemsAmong(own, known);
  if (stems.size === 0) return own;
  const isKnown = ({ name }: JsonColumn): boolean => known.keys.has(columnKey(name));
  return own.flatMap((column) => {
    const key = column.keys.at(-1) as string;
    const objects = stems.has(column) ? rows.map((row) => row[key]).filter(isObject) : [];
    const inner = objects.length > 0 ? columnsOf(objects, known, column.keys) : [];
    if (!inner.some(isKnown)) return [column];
    return isKnown(column) ? [column, ...inner] : inner;
  });
}

const columnsAt = rememberingLast((above: readonly string[], keys: readonly string[]): JsonColumn[] =>
  keys.map((key) => ({ keys: [...above, key], name: [...above, key].join('.') })),
);

const stemsAmong = rememberingLast(
  (columns: readonly JsonColumn[], { stems }: KnownNames): Set<JsonColumn> =>
    new Set(columns.filter(({ name }) => stems.has(columnKey(name)))),
);

function keysOf(rows: readonly JsonObject[]): string[] {
  const keys = new Set<string>();
  // Rows mostly have the keys of the row before, in its order, which is quicker to see than to look each up.
  const last: string[] = [];
  for (const row of rows) {
    let place = 0;
    for (const key in row) {
      if (last[place] !== key) keys.add(key);
      last[place++] = key;
    }
  }
  return [...keys];
}

/** The names, with dots, of all the values within a row's objects. */
export const nestedNames = (row: JsonObject, above = ''): string[] =>
  Object.entries(row).flatMap(([key, value]) => {
    if (isObject(value)) return nestedNames(value, `${above}${key}.`);
    return above ? [above + key] : [];
  });

export function valueAt(row: JsonObject, { keys }: JsonColumn): unknown {
  let value: unknown = row;
  for (const key of keys) value = isObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;
  return value;
}

/** Finds a field's value in a row. */
export type Getter = (row: JsonObject) => unknown;

/** For each field, its getter, or undefined if the rows lack it. */
export const gettersOf = rememberingLast(
  (fields: readonly Field[], columns: readonly JsonColumn[]): readonly (Getter | undefined)[] => {
    const byKey = groupBy(columns, ({ name }) => columnKey(name));
    return fields.map(({ names, asWritten }) => {
      const getters: Getter[] = [];
      for (const name of names) {
        const spellings = byKey.get(columnKey(name));
        if (spellings) getters.push(getterOf(name, spellings));
      }
      if (getters.length < 2) return getters[0];
      const hasValue = (value: unknown): boolean =>
        value !== undefined &&
        value !== null &&
        (asWritten || typeof value !== 'string' || value.trim() !== '');
      return (row) => getters.map((get) => get(row)).find(hasValue);
    });
  },
);

/** Of the keys in one row that are the same column, the exact name wins, and then the one less deep. */
function getterOf(name: string, spellings: readonly JsonColumn[]): Getter {
  const [only, other] = spellings as [JsonColumn, JsonColumn?];
  const [key = ''] = only.keys;
  if (!other) return only.keys.length > 1 || key in {} ? (row) => valueAt(row, only) : (row) => row[key];

  const rank = (column: JsonColumn): number => (column.name === name ? 0 : column.keys.length);
  const ranked = spellings.toSorted((a, b) => rank(a) - rank(b) || a.keys.length - b.keys.length);
  return (row) => {
    const present = ranked.filter((column) => valueAt(row, column) !== undefined);
    const [best] = present;
    if (!best) return undefined;
    const [first = best, ...rivals] = present.filter(
      (each) => rank(each) === rank(best) && valueAt(row, each) !== null,
    );
    const rival = rivals.find((each) => jsonText(valueAt(row, each)) !== jsonText(valueAt(row, first)));
    if (!rival) return valueAt(row, first);
    throw new UnreadableFile(
      `Its keys ${JSON.stringify(first.name)} and ${JSON.stringify(rival.name)} are both ${name}. Remove one, or give the column \`from\` with the right one.`,
    );
  };
}

/** Gives what a row has beyond the fields, within the objects that hold it. */
export function restOf(fields: readonly Field[], columns: readonly JsonColumn[]): Getter {
  const read = new Set([PARENT, PLACE_OF_PARENT, ...fields.flatMap(({ names }) => names)].map(columnKey));
  const holders = new Set(
    columns.flatMap(({ keys }) => keys.slice(1).map((_, at) => keys.slice(0, at + 1).join('.'))),
  );
  function rest(object: JsonObject, above: string): JsonObject | undefined {
    const members = Object.entries(object).flatMap(([key, value]) => {
      if (read.has(columnKey(above + key))) return [];
      const left = isObject(value) && holders.has(above + key) ? rest(value, `${above}${key}.`) : value;
      return left === undefined || left === null ? [] : [[key, left]];
    });
    return members.length > 0 ? Object.fromEntries(members) : undefined;
  }
  return (row) => rest(row, '');
}
