import { type Edit, edited, plainName, type Token, tokensOf, writtenParts } from '../engines/sql-tokens.ts';
import { identifier } from '../sql.ts';
import type { Dataset } from './dataset.ts';
import type { InputDefinition } from './definition.ts';
import { qualifiedName, type TableDeclaration } from './model.ts';

/** Another dataset's table, which models read as `database.table`, or an outside one, which they read by its name. */
export interface TableInput extends TableDeclaration {
  readonly dataset?: string;
  readonly outside?: Omit<InputDefinition, 'columns'>;
}

/** Its name in the SQL that is run, where other rows may stand in for a table only if it has no database. */
export const inputName = ({ database, name, outside }: TableInput): string =>
  outside ? name : `_${database.name}__${name}`;

/** The tables of other datasets that a dataset's models and checks name. */
export function inputsNamedIn({ models, intermediates }: Dataset, others: readonly Dataset[]): TableInput[] {
  const checks = models.flatMap(({ checks = [] }) =>
    checks.map((check) => ('sql' in check ? check.sql : check.failsWhen)),
  );
  const sql = [...[...models, ...intermediates].map((each) => each.sql), ...checks].join('\n').toLowerCase();
  const mentioned = others.filter((other) =>
    other.models.some(({ database }) => sql.includes(database.name)),
  );
  const named = new Set(
    (mentioned.length > 0 ? tokensOf(sql, 'duckdb') : []).map((token) =>
      writtenParts(token).slice(0, 2).map(plainName).join('.'),
    ),
  );
  return mentioned.flatMap(({ name: dataset, models: tables }) =>
    tables
      .filter((table) => named.has(qualifiedName(table)))
      .map(({ database, name, grain, key, partitionBy, columns }) => ({
        dataset,
        database,
        name,
        grain,
        key,
        partitionBy,
        columns,
      })),
  );
}

/** What may follow a table after FROM, and is no alias. */
const KEYWORDS =
  /^(where|join|inner|left|right|full|cross|natural|asof|semi|anti|positional|on|using|group|order|having|limit|offset|fetch|qualify|window|union|except|intersect|select|tablesample|pivot|unpivot)$/i;

/** What takes a table's place after FROM, under the table's own name unless the `next` token gives it another. */
export function withAlias(table: string, name: string, next: Token | undefined): string {
  const hasAlias = next !== undefined && writtenParts(next).length === 1 && !KEYWORDS.test(next.text);
  return hasAlias ? table : `${table} AS ${identifier(name)}`;
}

/** The SQL with each input under its `inputName`. */
export function withInputNames(sql: string, inputs: readonly TableInput[]): string {
  if (inputs.length === 0) return sql;
  const tokens = tokensOf(sql, 'duckdb');
  const edits = tokens.flatMap((token, at): Edit[] => {
    const parts = writtenParts(token);
    const input = inputs.find((each) => qualifiedName(each) === parts.slice(0, 2).map(plainName).join('.'));
    if (!input) return [];
    const isColumn = parts.length > 2 || tokens[at + 1]?.text === '.';
    return [
      {
        ...token,
        text: isColumn ? parts.slice(1).join('.') : withAlias(inputName(input), input.name, tokens[at + 1]),
      },
    ];
  });
  return edited(sql, edits);
}

/** The given datasets and all that read their tables, at any remove. A project lists each after those that it reads. */
export function withReaders(all: readonly Dataset[], given: readonly Dataset[]): Dataset[] {
  const names = new Set(given.map(({ name }) => name));
  for (const { name, inputs = [] } of all)
    if (inputs.some(({ dataset }) => dataset !== undefined && names.has(dataset))) names.add(name);
  return all.filter(({ name }) => names.has(name));
}

/** Those that read a table of the named dataset themselves. */
export const datasetsReading = (all: readonly Dataset[], name: string): Dataset[] =>
  all.filter(({ inputs = [] }) => inputs.some(({ dataset }) => dataset === name));
