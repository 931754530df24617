import { columnKey, snakeCase } from '../bronze/names.ts';
import { groupBy } from '../collections.ts';
import type { ColumnType } from '../define/definition.ts';
import { isName } from '../define/names.ts';
import type { Found } from './grouping.ts';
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
  readonly from?: string;
  /** The types that files give it. Undefined stands for a file that gives none. */
  readonly types: ReadonlySet<ColumnType | undefined>;
  readonly quoted: boolean;
  /** Whether some file lacks it. */
  readonly optional: boolean;
}

const spellingOf = ({ path }: FileColumn): string => path.join('.');
const likenessOf = ({ path }: FileColumn): string => path.map(columnKey).join('.');

type KeyOf = (column: FileColumn) => string;

/** The columns of a source's files and of their `key=value` folders, and why any is left out. */
export function candidatesOf(tables: readonly Found[]): { columns: Candidate[]; doubts: string[] } {
  // Headings that stand side by side and read alike, as `Growth` and `Growth %` do, are told apart by their spelling.
  const twins = new Set(
    tables.flatMap(({ columns }) =>
      [...groupBy(columns, likenessOf)].flatMap(([key, alike]) => (alike.length > 1 ? [key] : [])),
    ),
  );
  const keyOf: KeyOf = (column) => (twins.has(likenessOf(column)) ? spellingOf(column) : likenessOf(column));
  const doubts = new Set<string>();
  const all = groupBy(
    tables.flatMap((table) => readableColumns(table, keyOf, doubts)),
    keyOf,
  );
  // An object that is null throughout one file looks like a plain column there.
  const parents = new Set(
    [...all.keys()].flatMap((key) => Array.from(key.matchAll(/\./g), ({ index }) => key.slice(0, index))),
  );
  const kept = [...all].flatMap(([key, seen]) =>
    !parents.has(key) || seen.some(({ type, quoted }) => type || quoted) ? [seen] : [],
  );
  const names = namesOf(kept.map(([column]) => spellingOf(column as FileColumn)));

  const columns = kept.map((seen, index): Candidate => {
    const [name, column] = [names[index] as string, seen[0] as FileColumn];
    const isFoundByName = columnKey(name) === likenessOf(column) && !twins.has(likenessOf(column));
    return {
      name,
      from: isFoundByName ? undefined : spellingOf(column),
      types: new Set(seen.map(({ type }) => type)),
      quoted: seen.some(({ quoted }) => quoted),
      optional: seen.length < tables.length,
    };
  });
  return { columns, doubts: [...doubts] };
}

function readableColumns({ columns, path }: Found, keyOf: KeyOf, doubts: Set<string>): FileColumn[] {
  const readable: FileColumn[] = [];
  for (const [column, copy] of groupBy(columns, keyOf).values() as Iterable<[FileColumn, FileColumn?]>) {
    const heading = spellingOf(column) && `"${spellingOf(column)}"`;
    if (likenessOf(column) === '')
      doubts.add(`the column ${heading || 'with no heading'} is left out. To read it, put a name over it`);
    else if (copy) doubts.add(`two columns are named ${heading}, so both are left out. Rename one`);
    else readable.push(column);
  }
  const folders = Array.from(
    path.matchAll(/([^/=]+)=[^/]*\//g),
    ([, key = '']): FileColumn => ({ path: [key] }),
  );
  return [
    ...readable,
    ...folders.filter((folder) => !readable.some((column) => likenessOf(column) === likenessOf(folder))),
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
