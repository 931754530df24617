import { parseSqlType } from '../engines/duckdb/types.ts';
import { isNested, parseType, treeOf, typeText } from '../iceberg/column-type.ts';
import { childrenOf, type FieldType, isDecimal, isPrimitive } from '../iceberg/schema.ts';
import type { Shape } from './binder.ts';
import type { ColumnType, TableColumnDefinition, TableDefinition } from './definition.ts';
import { isColumnName } from './names.ts';
import { type Expression, namesSelected, nodesIn, type QueryNode } from './parse-tree.ts';
import { provenanceAmong } from './provenance-demands.ts';

/**
 * DuckDB's types by the type that holds their values. A HUGEINT is what `sum` gives: it is a long, as
 * on Athena, and one that is too large stops the run. A time with a zone is held in UTC.
 */
const HELD_BY: readonly (readonly [ColumnType, RegExp])[] = [
  ['boolean', /^BOOLEAN$/],
  ['int', /^(U?TINYINT|U?SMALLINT|INTEGER)$/],
  ['long', /^(UINTEGER|BIGINT|HUGEINT)$/],
  ['decimal(20,0)', /^UBIGINT$/],
  ['double', /^(FLOAT|DOUBLE)$/],
  ['date', /^DATE$/],
  ['timestamp', /^TIMESTAMP(_S|_MS| WITH TIME ZONE)?$/],
  ['string', /^(VARCHAR|UUID|ENUM\(.*\))$/s],
  ['binary', /^BLOB$/],
];

/** For the other types, what to write in a column's place. */
const CASTS: readonly (readonly [RegExp, (name: string) => string])[] = [
  [
    /\]$|^(STRUCT|MAP|UNION)\(/,
    (name) =>
      `to_json(${name}), which is text, or give each part of it a name and a type that a table can hold`,
  ],
  [/^INTERVAL$/, (name) => `epoch(${name}), which is seconds`],
  [/^TIMESTAMP_NS$/, (name) => `CAST(${name} AS TIMESTAMP), which keeps microseconds`],
  [/^(UHUGEINT|BIGNUM)$/, (name) => `CAST(${name} AS DECIMAL(38,0))`],
];

export function columnTypeOf(duckDbType: string): ColumnType | undefined {
  const type = parseSqlType(duckDbType, (leaf) =>
    isDecimal(leaf.toLowerCase())
      ? leaf.toLowerCase()
      : HELD_BY.find(([, pattern]) => pattern.test(leaf))?.[0],
  );
  return type && parseType(typeText(type)) ? (typeText(type) as ColumnType) : undefined;
}

/** The names of its structs' fields, in their places. */
const outlineOf = (type: FieldType): string =>
  typeof type === 'string'
    ? ''
    : `${type.type}(${childrenOf(type).map(({ name, type: own }) => name.toLowerCase() + outlineOf(own))})`;

/** A cast would drop a field that only one side has. DuckDB casts a struct by name and Athena by position. */
function mismatch(name: string, declared: ColumnType, duckDbType: string): string | undefined {
  const selected = parseSqlType(duckDbType);
  if (!isNested(declared) || typeof selected !== 'object' || duckDbType.includes('"NULL"')) return undefined;
  if (outlineOf(selected) === outlineOf(treeOf(declared))) return undefined;
  return `Its column ${name} is declared as ${declared}, and selected as ${duckDbType}. Give both the same fields, in the same order.`;
}

/** Whether it is a `date_trunc` to days or longer. */
export function isWholeDays(expression: Expression | undefined): boolean {
  const unit = String(expression?.children?.[0]?.value?.value);
  return (
    /^date_?trunc$/i.test(expression?.function_name ?? '') &&
    /^(day|week|month|quarter|(iso)?year|decade)s?$/i.test(unit)
  );
}

export interface Inference {
  readonly columns: Record<string, TableColumnDefinition>;
  /** Each with the column that it is about. */
  readonly problems: readonly (readonly [problem: string, column: string])[];
}

/** A table's columns: those that it declares, and the others of its SELECT. */
export function inferColumns(
  table: TableDefinition & { readonly name: string },
  shape: Shape,
  tree: QueryNode | undefined,
  inModule: boolean,
): Inference {
  const declared = declaredColumns(table);
  const { key = [], partitionBy = [] } = table;
  // Such a table once had to list all its columns, and what its `*` brought beyond them was left out. It still is.
  const isListed = inModule && key.length > 0 && key.every((name) => declared.get(name)?.type);
  const named = [...namesSelected(tree), ...key];
  const selected = shape.map(([name, type]) => [name.toLowerCase(), type] as const);
  const lacking = [...declared.keys()].filter((name) => !selected.some(([each]) => each === name));
  const problems: [string, string][] = lacking.map((name) => [
    `${table.name} declares ${name}, which its SELECT lacks. Select it, or take it out of \`columns\`.`,
    name,
  ]);

  const columns = new Map(isListed ? declared : []);
  for (const [name, duckDbType] of selected) {
    const column = declared.get(name);
    if (!column && !named.includes(name) && (isListed || provenanceAmong([name]).length > 0)) continue;
    const inferred = columnTypeOf(duckDbType);
    if (isListed && !column && !isPrimitive(inferred ?? '')) continue;
    const type =
      column?.type ?? (partitionBy.includes(name) ? partitionType(name, inferred, tree) : inferred);
    const problem = column?.type
      ? mismatch(name, column.type, duckDbType)
      : problemWith(name, type, duckDbType, selected);
    if (!problem) columns.set(name, { ...column, type });
    else if (!isListed || column) problems.push([problem, name]);
  }
  if (columns.size + problems.length === 0) problems.push(['It selects no column of its own. Name one.', '']);
  return { columns: Object.fromEntries(columns), problems: [...new Map(problems)] };
}

export const declaredColumns = ({ columns = {} }: TableDefinition): Map<string, TableColumnDefinition> =>
  new Map(
    Object.entries(columns).map(([name, each]) => [name, typeof each === 'string' ? { type: each } : each]),
  );

/** In DuckDB `year(day)` is a BIGINT and `date_trunc('month', day)` a TIMESTAMP. A partition needs an int or a date. */
function partitionType(
  name: string,
  type: ColumnType | undefined,
  tree: QueryNode | undefined,
): ColumnType | undefined {
  if (type === 'long') return 'int';
  const made = nodesIn(tree).filter((node) => node.class && node.alias?.toLowerCase() === name);
  return type === 'timestamp' && made.length > 0 && made.every(isWholeDays) ? 'date' : type;
}

function problemWith(
  name: string,
  type: ColumnType | undefined,
  duckDbType: string,
  selected: Shape,
): string | undefined {
  if (!isColumnName(name))
    return `Its column "${name}" needs a name of letters, digits and underscores. Give it one with AS.`;
  if (selected.filter(([other]) => other === name).length > 1) {
    return `It has two columns named ${name}. Leave one out, or rename it with AS.`;
  }
  if (type) return undefined;
  const cast = CASTS.find(([pattern]) => pattern.test(duckDbType))?.[1](name) ?? `CAST(${name} AS VARCHAR)`;
  return `Its column ${name} is of type ${duckDbType}, which a table cannot hold. Write ${cast}.`;
}
