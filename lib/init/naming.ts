import { PARENT } from '../bronze/formats/json-records.ts';
import { columnKey, snakeCase } from '../bronze/names.ts';
import { groupBy } from '../collections.ts';
import type { ColumnType } from '../define/definition.ts';
import { isName } from '../define/names.ts';
import { typeText } from '../iceberg/column-type.ts';
import type { Found } from './grouping.ts';
import { merged, typeOfShape } from './json-shape.ts';
import type { FileColumn } from './layout.ts';

/** Leaves room for a number that tells two names apart. */
const MAX_LENGTH = 56;

/** The text in snake case and ASCII. It may be empty, or start with a digit. */
export const nameFrom = (text: string): string =>
  snakeCase(
    text
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .replace(/(\p{Lu})(\p{Lu}\p{Ll}{2})/gu, '$1_$2'),
  )
    .replace(/[^a-z\d]+/g, '_')
    .slice(0, MAX_LENGTH)
    .replace(/^_|_$/g, '');

/** A column of a source, before its values are looked at. */
export interface Candidate {
  readonly name: string;
  /** Where its own name would not find it. */
  readonly from?: FileColumn['from'];
  /** The types that files give it. Undefined stands for a file that gives none. */
  readonly types: ReadonlySet<ColumnType | undefined>;
  readonly format?: string;
  readonly quoted: boolean;
  /** Whether some file lacks it. */
  readonly optional: boolean;
  /** Whether it has no heading, or one that gave it no name. */
  readonly isNameless: boolean;
}

const spellingOf = ({ path }: FileColumn): string => path.join('.');
const likenessOf = ({ path }: FileColumn): string => path.map(columnKey).join('.');

/** The columns of a source's files and of their `key=value` folders. A child's link to its `parent` is named after that. */
export function candidatesOf(tables: readonly Found[], parent = 'parent'): Candidate[] {
  // Headings that stand side by side and read alike, as `Growth` and `Growth %` do, are told apart by their spelling.
  const twins = new Set(
    tables.flatMap(({ columns }) =>
      [...groupBy(columns, likenessOf)].flatMap(([key, alike]) => (alike.length > 1 ? [key] : [])),
    ),
  );
  const all = groupBy(tables.flatMap(withFolders), (column) =>
    twins.has(likenessOf(column)) ? spellingOf(column) : likenessOf(column),
  );
  // An object that is null throughout one file looks like a plain column there.
  const parents = new Set(
    [...all.keys()].flatMap((key) => Array.from(key.matchAll(/\./g), ({ index }) => key.slice(0, index))),
  );
  const kept = [...all].flatMap(([key, seen]) =>
    !parents.has(key) || seen.some(({ type, quoted, shape }) => type || quoted || shape) ? [seen] : [],
  );
  const wanted = ({ path: [first = '', ...rest] }: FileColumn): string =>
    first === PARENT && rest.length > 0
      ? rest.join('_').replace(/^(id|uuid)$/i, `${parent}_$1`)
      : [first, ...rest].join('.');
  const names = namesOf(kept.map(([column]) => wanted(column as FileColumn)));

  return kept.map((seen, index): Candidate => {
    const [name, column] = [names[index] as string, seen[0] as FileColumn];
    const froms = seen.flatMap(({ from }) => from ?? []);
    const spellings = [...new Set(froms.filter((from) => typeof from === 'string'))];
    const from =
      froms.find((each) => typeof each !== 'string') ??
      (spellings.length > 1 ? spellings : (spellings[0] ?? spellingOf(column)));
    const isFoundByName =
      typeof from === 'string' &&
      columnKey(name) === columnKey(from) &&
      !from.includes('.') &&
      !twins.has(likenessOf(column));
    return {
      name,
      from: isFoundByName ? undefined : from,
      types: typesAmong(seen),
      format: seen.findLast(({ format }) => format)?.format,
      quoted: seen.some(({ quoted }) => quoted),
      optional: seen.length < tables.length,
      isNameless:
        /^column_\d+$/.test(name) && (column.from !== undefined || nameFrom(spellingOf(column)) === ''),
    };
  });
}

/** A list or a map of JSON has the type that holds its values in all the files. */
function typesAmong(seen: readonly FileColumn[]): Candidate['types'] {
  const shapes = seen.flatMap(({ shape }) => shape ?? []);
  if (shapes.length === 0) return new Set(seen.map(({ type }) => type));
  return new Set([
    seen.some(({ quoted }) => quoted) ? 'string' : (typeText(typeOfShape(merged(shapes))) as ColumnType),
  ]);
}

function withFolders({ columns, path }: Found): FileColumn[] {
  const folders = Array.from(
    path.matchAll(/([^/=]+)=[^/]*\//g),
    ([, key = '']): FileColumn => ({ path: [key] }),
  );
  const named = columns.filter((column) => spellingOf(column) !== '');
  return [
    ...named,
    ...folders.filter((folder) => !named.some((column) => likenessOf(column) === likenessOf(folder))),
  ];
}

/** A different name for each heading. One that is already a name keeps it. */
function namesOf(headings: readonly string[]): string[] {
  const taken = new Set(headings.filter(isName).map(columnKey));
  return headings.map((heading, index) => {
    if (isName(heading)) return heading;
    const wanted = (nameFrom(heading) || `${index + 1}`).replace(/^\d/, 'column_$&');
    let name = wanted;
    for (let copy = 2; taken.has(columnKey(name)); copy++) name = `${wanted}_${copy}`;
    taken.add(columnKey(name));
    return name;
  });
}
