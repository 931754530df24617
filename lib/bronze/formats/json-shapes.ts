import type { Expected } from '../contents.ts';
import type { KnownNames } from '../fields.ts';
import { columnKey } from '../names.ts';
import { UnreadableFile } from '../unreadable.ts';
import { columnsOf, type JsonColumn, valueAt } from './json-columns.ts';
import { BadLine } from './json-lines.ts';
import { errorIn, type JsonShape, recordsShape } from './json-records.ts';
import { isObject, type JsonObject } from './json-values.ts';

const isRow = (value: unknown): value is JsonObject => isObject(value) && !(value instanceof BadLine);

function eachOf(values: readonly unknown[], rowsIn: (value: JsonObject) => readonly unknown[]): unknown[] {
  const rows: unknown[] = [];
  for (const value of values) {
    for (const row of Array.isArray(value) ? value : isRow(value) ? rowsIn(value) : [value]) rows.push(row);
  }
  return rows;
}

/** Told from the file's first values, so that one line with an unusual child cannot be read in another way. */
export function shapeOf(values: readonly unknown[], expected: Expected): JsonShape {
  const { records, known, path } = expected;
  if (records !== undefined) return recordsShape(records, known, expected.parentDepth);
  const objects = values.filter(isRow);
  const [only] = objects;
  const asRows = { valuesAreRows: true, rowsIn: (all: readonly unknown[]) => eachOf(all, (row) => [row]) };
  const wrapped = { rowsIn: (all: readonly unknown[]) => eachOf(all, (value) => rowsWithin(value, known)) };
  if (expected.isParent) return asRows;
  if (!only) return wrapped;

  const own = (value: JsonObject): number => ownScore(value, expected);
  const children = (value: JsonObject): number =>
    arraysIn(value).reduce((best, [, [first]]) => Math.max(best, scoreOf(first, known)), 0);
  if (values.length > 1 || /\.(jsonl|ndjson)\b/i.test(path)) {
    const areRows =
      objects.some((each) => own(each) > 1) ||
      objects.every((each) => own(each) >= Math.max(1, children(each)));
    return areRows ? asRows : wrapped;
  }
  if (own(only) < 2 || ('status' in only && errorIn(only) && own(only) < 3)) return wrapped;
  if (children(only) < 2) return asRows;
  const isOneRow = own(only) >= children(only);
  const message = `Both it and the objects in one of its arrays have the source's columns. It was read as ${isOneRow ? 'one row. If the array holds the rows, give the source `records`' : 'the rows of the array. If it is one row, put it in square brackets'}.`;
  return { ...(isOneRow ? asRows : wrapped), warnings: [{ check: 'doubtful', count: 1, message }] };
}

const knownColumns = (row: JsonObject, known: KnownNames): JsonColumn[] =>
  columnsOf([row], known).filter(({ name }) => known.keys.has(columnKey(name)));

const scoreOf = (row: unknown, known: KnownNames): number =>
  isObject(row) ? knownColumns(row, known).length : 0;

/** The known columns of an object that a source would take as a row, else 0. In a table from pandas, none is a plain value. */
function ownScore(value: JsonObject, { known, fits }: Expected): number {
  const columns = knownColumns(value, known);
  const isPlain = columns.some(
    (column) => valueAt(value, column) === null || typeof valueAt(value, column) !== 'object',
  );
  return isPlain && fits(columns.map(({ name }) => name)) ? columns.length : 0;
}

/** The rows in an object that may not be one itself: an array under a wrapper key, or a table from pandas. */
function rowsWithin(value: JsonObject, known: KnownNames): readonly unknown[] {
  const score = (row: unknown): number => scoreOf(row, known);
  const own = score(value);
  const table = splitTable(value) ?? (own > 1 ? columnTable(value) : indexTable(value, score));
  if (table) return table;

  const arrays = arraysIn(value);
  const wrapped = arrays.filter(([, items]) => score(items[0]) > Math.min(own, 1) && score(items[0]) >= own);
  if (wrapped.length > 1) {
    const keys = wrapped.map(([key]) => JSON.stringify(key.slice(0, 40))).slice(0, 5);
    throw new UnreadableFile(
      `It holds several tables (${keys.join(', ')}). Save each in a file of its own, or give each source its \`files\` and \`records\`.`,
    );
  }
  if (wrapped[0]) return wrapped[0][1];
  if (own > 2) return [value];

  const reply = errorIn(value);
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
