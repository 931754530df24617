import { columnKey } from '../names.ts';
import { UnreadableFile } from '../unreadable.ts';

export type JsonObject = Readonly<Record<string, unknown>>;

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const ERROR_KEYS = ['detail', 'error', 'errors', 'message'];

/** The rows in one JSON value: an array, one row, an array under a wrapper key, or a table from pandas. */
export function rowsIn(value: unknown, known: ReadonlySet<string>): readonly unknown[] {
  if (!isObject(value)) return Array.isArray(value) ? value : [value];
  const score = (row: unknown): number =>
    isObject(row) ? Object.keys(row).filter((key) => known.has(columnKey(key))).length : 0;

  const own = score(value);
  const table = splitTable(value) ?? (own > 1 ? columnTable(value) : indexTable(value, score));
  if (table) return table;

  const arrays = arraysIn(value);
  const wrapped = arrays.filter(([, items]) => score(items[0]) > Math.min(own, 1) && score(items[0]) >= own);
  if (wrapped.length > 1) {
    const keys = wrapped.map(([key]) => JSON.stringify(key.slice(0, 40))).slice(0, 5);
    throw new UnreadableFile(`It holds several tables (${keys.join(', ')}). Save each in a file of its own.`);
  }
  if (wrapped[0]) return wrapped[0][1];
  if (own > 2) return [value];

  const reply = ERROR_KEYS.map((key) => value[key]).find((text) => text && JSON.stringify(text).length > 2);
  const isEmptyWrapper = arrays.length > 0 && arrays.every(([, items]) => items.length === 0);
  if (isEmptyWrapper && !value.error && !value.detail) return [];
  if (reply && (own < 2 || 'status' in value)) {
    throw new UnreadableFile(
      `It is an API's error reply (${JSON.stringify(reply).slice(0, 120)}). Fetch it again.`,
    );
  }
  return [value];
}

/** The arrays in an object and in the objects within it, each with its key. */
function arraysIn(wrapper: JsonObject): [key: string, items: unknown[]][] {
  return Object.entries(wrapper).flatMap(([key, value]): [string, unknown[]][] => {
    if (Array.isArray(value)) return [[key, value]];
    return isObject(value) ? arraysIn(value) : [];
  });
}

/** `{"columns": [...], "data": [[...], ...]}` */
function splitTable({ columns, data }: JsonObject): JsonObject[] | undefined {
  if (!Array.isArray(columns) || !Array.isArray(data) || !data.every(Array.isArray)) return undefined;
  if (!columns.every((name) => typeof name === 'string')) return undefined;
  return data.map((cells) => Object.fromEntries(columns.map((name, index) => [name, cells[index]])));
}

/** `{"lap": {"0": 1, "1": 2}, ...}`, which pandas writes unless told otherwise, or `{"lap": [1, 2], ...}`. */
function columnTable(value: JsonObject): JsonObject[] | undefined {
  const columns = Object.entries(value);
  if (!columns.every(([, cells]) => typeof cells === 'object' && cells !== null)) return undefined;
  const labels = columns.map(([, cells]) => Object.keys(cells as object));
  const [first = []] = labels;
  if (labels.some((each) => each.length !== first.length)) return undefined;
  return first.map((label) =>
    Object.fromEntries(columns.map(([name, cells]) => [name, (cells as JsonObject)[label]])),
  );
}

/** `{"0": {"lap": 1, ...}, "1": {...}}`, or one row under a wrapper key. */
function indexTable(value: JsonObject, score: (row: unknown) => number): unknown[] | undefined {
  const rows = Object.values(value);
  return rows.length > 0 && rows.every((row) => score(row) > 1) ? rows : undefined;
}
