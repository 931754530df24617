import { digitsIn, isObject, type JsonObject } from '../bronze/formats/json-values.ts';
import { UnreadableFile } from '../bronze/unreadable.ts';
import { type FileColumn, type Layout, NESTING } from './layout.ts';

/** What has been seen under one key, in all rows. */
interface Member {
  readonly members: Map<string, Member>;
  /** Of its values that are no objects. */
  readonly kinds: Set<'array' | 'string' | 'other'>;
}

const newMember = (): Member => ({ members: new Map(), kinds: new Set() });

/** What APIs call the rows of a page. */
const PAGE_KEY = /^(data|items|results|records|rows|values?|features|hits|entries|content|edges|nodes)$/i;
const OWN_ID = /^(?!(request|trace|correlation|next|last|first))(.*[_ ])?(id|uuid)$|^(?!request)[a-z]+Id$/;

/** The keys of all rows, at any depth. `values` are those at the top of the file, or the items of an array there. */
export function jsonLayout(values: Iterable<unknown>): Layout | undefined {
  const top = newMember();
  let first: JsonObject | undefined;
  let count = 0;
  let records: string[] | undefined;
  const paged = newMember();
  for (const value of values) {
    if (!isObject(value))
      throw new UnreadableFile('Its rows are not JSON objects. Save one object for each row.');
    first ??= value;
    count++;
    records ??= rowsPathIn(value);
    const rows = records?.reduce((part: unknown, key) => (isObject(part) ? part[key] : undefined), value);
    for (const row of Array.isArray(rows) ? rows : []) note(paged, row, 0);
    note(top, value, 0);
  }
  if (!first) return undefined;

  const table = count === 1 ? pandasColumns(first) : undefined;
  if (table) return { format: 'json', columns: table.map((name) => ({ path: [name] })), dialect: {} };
  const hasId = [...top.members.keys()].some((key) => OWN_ID.test(key));
  if (!records || hasId || (count > 1 && !PAGE_KEY.test(records.at(-1) ?? ''))) {
    return { format: 'json', columns: columnsOf(top, []), dialect: {} };
  }
  return {
    format: 'json',
    columns: columnsOf(paged, []),
    dialect: { records: records.join('.') },
    doubt: `its rows are taken from ${records.join('.')}, and what lies round that is not read`,
  };
}

function note(member: Member, value: unknown, depth: number): void {
  if (value === null) return;
  if (!isObject(value) || depth === NESTING.depth) {
    member.kinds.add(
      typeof value === 'object'
        ? 'array'
        : typeof value === 'string' && digitsIn(value) === undefined
          ? 'string'
          : 'other',
    );
    return;
  }
  for (const [key, inner] of Object.entries(value)) {
    if (depth > 0 && member.members.size > NESTING.keys) return;
    const known = member.members.get(key) ?? newMember();
    member.members.set(key, known);
    note(known, inner, depth + 1);
  }
}

function columnsOf({ members, kinds }: Member, path: readonly string[]): FileColumn[] {
  // A dot in a key could not be told from the dots between keys.
  const isRecord =
    members.size > 0 &&
    members.size <= NESTING.keys &&
    kinds.size === 0 &&
    ![...members.keys()].some((key) => /^[\d-]+$|\./.test(key));
  if (path.length === 0 || isRecord)
    return [...members].flatMap(([key, member]) => columnsOf(member, [...path, key]));
  return [
    {
      path,
      type: members.size > 0 || kinds.has('array') ? 'string' : undefined,
      quoted: kinds.has('string') && kinds.size === 1,
    },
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
