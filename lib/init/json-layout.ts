import { PARENT } from '../bronze/formats/json-records.ts';
import { isObject, type JsonObject } from '../bronze/formats/json-values.ts';
import { UnreadableFile } from '../bronze/unreadable.ts';
import { isOnly, isRecord, MAX_KEYS, newShape, note, type Shape } from './json-shape.ts';
import { type FileColumn, type Layout, NESTING } from './layout.ts';

/** What APIs call the rows of a page. */
const PAGE_KEY = /^(data|items|results|records|rows|values?|features|hits|entries|content|edges|nodes)$/i;
const OWN_ID = /^(?!(request|trace|correlation|next|last|first))(.*[_ ])?(id|uuid)$|^(?!request)[a-z]+Id$/;

const idIn = ({ members }: Shape): string | undefined =>
  [...members.keys()].sort((a, b) => Number(b === 'id') - Number(a === 'id')).find((key) => OWN_ID.test(key));

export function shapeOfAll(values: Iterable<unknown>): Shape {
  const shape = newShape();
  for (const value of values) note(shape, value);
  return shape;
}

/** The keys of all rows, at any depth. `values` are those at the top of the file, or the items of an array there. */
export function jsonLayout(values: Iterable<unknown>, declared?: string): Layout | undefined {
  const top = newShape();
  let first: JsonObject | undefined;
  let count = 0;
  let page: string[] | undefined;
  for (const value of values) {
    if (value === null) continue;
    if (!isObject(value))
      throw new UnreadableFile('Its rows are not JSON objects. Save one object for each row.');
    first ??= value;
    count++;
    page ??= rowsPathIn(value);
    note(top, value);
  }
  if (!first) return undefined;
  if (declared) return layoutAt(top, declared.split('.'));

  const table = count === 1 ? pandasColumns(first) : undefined;
  if (table) return { format: 'json', columns: table.map((name) => ({ path: [name] })), dialect: {} };
  const isPage = PAGE_KEY.test(page?.at(-1) ?? '');
  // `{"order": {"id": 1, "lines": [...]}}` is an order, and no page of lines.
  const [only, other] = top.members;
  const hasList = only && [...only[1].members.values()].some(({ items }) => items);
  if (only && !other && !isPage && hasList && idIn(only[1])) return layoutAt(top, [only[0]]);
  if (!page || idIn(top)) return layoutAt(top, []);
  if (count > 1 && !isPage) return layoutAt(top, []);
  return {
    ...layoutAt(top, page),
    doubt: `its rows are taken from ${page.join('.')}, and what lies round that is not read`,
  };
}

export const shapeAt = (top: Shape, path: readonly string[]): Shape =>
  path.reduce((shape, key) => shape.members.get(key)?.items ?? shape.members.get(key) ?? newShape(), top);

function layoutAt(top: Shape, records: readonly string[]): Layout {
  const rows = shapeAt(top, records);
  const id = idIn(rows);
  const children = [...rows.members].flatMap(([key, { items }]): Layout | [] => {
    if (!id || !items || !isRecord(items) || items.members.size < 2 || key.includes('.')) return [];
    const link = { path: [PARENT, id], quoted: isOnly(shapeAt(rows, [id]), 'string') };
    return {
      format: 'json',
      columns: [link, ...columnsOf(items, [])],
      dialect: { records: [...records, key].join('.') },
    };
  });
  return {
    format: 'json',
    columns: columnsOf(rows, []),
    dialect: records.length > 0 ? { records: records.join('.') } : {},
    children,
    doubt:
      rows.members.size > MAX_KEYS && records.length > 0
        ? `only the first ${MAX_KEYS} of its keys are read`
        : undefined,
  };
}

/** The values within some objects. `wide` are keys of theirs that hold a record, however many keys it has. */
export function columnsOf(shape: Shape, path: readonly string[], wide: readonly string[] = []): FileColumn[] {
  const { members, kinds } = shape;
  if (
    path.length === 0 ||
    (wide.includes(path.join()) && members.size > 0) ||
    (isRecord(shape) && path.length < NESTING.depth)
  )
    return [...members].flatMap(([key, member]) => columnsOf(member, [...path, key], wide));
  return [
    kinds.has('array') || members.size > 0 ? { path, shape } : { path, quoted: isOnly(shape, 'string') },
  ];
}

/** The path to the longest array of objects that only objects lie round. */
function rowsPathIn(value: JsonObject): string[] | undefined {
  const arrays = (part: JsonObject, path: readonly string[]): { path: string[]; rows: number }[] =>
    Object.entries(part).flatMap(([key, inner]) => {
      if (Array.isArray(inner))
        return isObject(inner[0]) ? [{ path: [...path, key], rows: inner.length }] : [];
      return isObject(inner) && path.length < NESTING.depth ? arrays(inner, [...path, key]) : [];
    });
  const isPage = ({ path }: { path: string[] }): number => Number(PAGE_KEY.test(path.at(-1) ?? ''));
  return arrays(value, []).sort((a, b) => isPage(b) - isPage(a) || b.rows - a.rows)[0]?.path;
}

/** The columns of a table that pandas wrote as one object: split, by column or by index. */
function pandasColumns(value: JsonObject): string[] | undefined {
  if (Array.isArray(value.columns) && Array.isArray(value.data)) return value.columns.map(String);
  const parts = Object.values(value);
  const isIndexed = (part: unknown): boolean =>
    Array.isArray(part)
      ? !isObject(part[0])
      : isObject(part) && Object.keys(part).every((key) => /^\d+$/.test(key));
  if (parts.length > 1 && parts.every(isIndexed)) return Object.keys(value);
  return isIndexed(value) && parts.every(isObject) ? [...new Set(parts.flatMap(Object.keys))] : undefined;
}
