import { type Field, fieldsOf, namesReadBy } from '../../bronze/fields.ts';
import type { Parser } from '../../bronze/values/parsers.ts';
import { MAX_COLUMNS_APART } from '../../bronze/wide.ts';
import { groupBy } from '../../collections.ts';
import type { Source } from '../../define/source.ts';
import { wordsOf } from '../../sql.ts';
import type { StagingOptions } from './typing.ts';

/** Columns that each parse the field of their own name, in the same way. */
export interface ColumnGroup {
  readonly parser: Parser;
  readonly fields: readonly Field[];
}

/** Splits a wide source into groups, and a source of the columns that its rules and expressions need by name, or that need no parsing. */
export function groupColumns(
  source: Source,
  { batchColumn = '', exact = [] }: StagingOptions,
): { rest: Source; groups: ColumnGroup[] } {
  const columns = Object.entries(source.columns);
  if (columns.length <= MAX_COLUMNS_APART || source.rescue) return { rest: source, groups: [] };
  const { key, required, orderBy = [], derived = {}, invalid = {}, lookups = [] } = source;
  const named = new Set([
    ...[...source.fields.slice(0, 1), batchColumn, ...key, ...required, ...orderBy, ...Object.keys(derived)],
    ...exact,
    ...lookups.map(({ column }) => column),
    ...wordsOf([...Object.values(derived), ...Object.values(invalid)].join(' ')),
    ...columns.flatMap(([name, column]) => (typeof column === 'function' ? [] : namesReadBy(name, column))),
  ]);
  const parsers = new Map(columns);
  const plain = fieldsOf(source).flatMap((field) => {
    const parser = parsers.get(field.name);
    return typeof parser === 'function' && !named.has(field.name) ? [{ field, parser }] : [];
  });
  const alike = groupBy(plain, ({ field, parser }) => JSON.stringify([parser('cell'), field.noValue]));
  const isGrouped = new Set(plain.map(({ field }) => field.name));
  return {
    rest: {
      ...source,
      fields: source.fields.filter((name) => !isGrouped.has(name)),
      columns: Object.fromEntries(columns.filter(([name]) => !isGrouped.has(name))),
    },
    groups: [...alike.values()].flatMap((members) =>
      members.slice(0, 1).map(({ parser }) => ({ parser, fields: members.map(({ field }) => field) })),
    ),
  };
}
