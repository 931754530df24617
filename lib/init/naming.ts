import { columnKey, snakeCase } from '../bronze/names.ts';
import { groupBy } from '../collections.ts';
import type { ColumnType } from '../define/definition.ts';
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

/** The columns of a source's files and of their `key=value` folders, and why any is left out. */
export function candidatesOf(tables: readonly Found[]): { columns: Candidate[]; doubts: string[] } {
  // Headings that stand side by side and read alike, as `Growth` and `Growth %` do, are told apart by their spelling.
  const twins = new Set(
    tables.flatMap(({ columns }) =>
      [...groupBy(columns, likenessOf)].flatMap(([key, alike]) => (alike.length > 1 ? [key] : [])),
    ),
  );
  const keyOf = (column: FileColumn): string =>
    twins.has(likenessOf(column)) ? spellingOf(column) : likenessOf(column);
  const doubts = new Set<string>();
  const columnsByTable = tables.map(({ columns, path }) => {
    const usable = [...groupBy(columns, keyOf).values()].flatMap(([column, copy]) => {
      if (!column || likenessOf(column) === '')
        doubts.add(
          `the column ${column?.path[0] ? `"${spellingOf(column)}"` : 'with no heading'} is left out. To read it, put a name over it`,
        );
      else if (copy)
        doubts.add(`two columns are named "${spellingOf(column)}", so both are left out. Rename one`);
      else return [column];
      return [];
    });
    const folders = Array.from(
      path.matchAll(/([^/=]+)=[^/]*\//g),
      ([, key = '']): FileColumn => ({ path: [key] }),
    );
    return [
      ...usable,
      ...folders.filter((folder) => !usable.some((column) => likenessOf(column) === likenessOf(folder))),
    ];
  });

  const all = groupBy(columnsByTable.flat(), keyOf);
  // An object that is null throughout one file looks like a plain column there.
  const parents = new Set(
    [...all.keys()].flatMap((key) => Array.from(key.matchAll(/\./g), ({ index }) => key.slice(0, index))),
  );
  const taken = new Set<string>();
  const columns = [...all]
    .filter(([key, seen]) => !parents.has(key) || seen.some(({ type, quoted }) => type || quoted))
    .map(([, seen], index) => {
      const column = seen[0] as FileColumn;
      const { path } = column;
      const wanted = (nameFrom(path.join(' ')) || `${index + 1}`).replace(/^\d/, 'column_$&');
      let name = wanted;
      for (let copy = 2; taken.has(columnKey(name)); copy++) name = `${wanted}_${copy}`;
      taken.add(columnKey(name));
      return {
        name,
        from:
          columnKey(name) !== likenessOf(column) || twins.has(likenessOf(column))
            ? spellingOf(column)
            : undefined,
        types: new Set(seen.map(({ type }) => type)),
        quoted: seen.some(({ quoted }) => quoted),
        optional: seen.length < tables.length,
      };
    });
  return { columns, doubts: [...doubts] };
}
