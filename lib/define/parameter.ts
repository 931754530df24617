import { type Edit, edited, tokensOf } from '../engines/sql-tokens.ts';
import { literal, type SqlValue } from '../sql.ts';

export interface Parameter {
  readonly type: 'integer' | 'number' | 'text';
  readonly description: string;
  /** @default NULL */
  readonly default?: SqlValue;
  /**
   * The only values that a text parameter may have.
   * @default any
   */
  readonly choices?: readonly string[];
}

export type Parameters = Readonly<Record<string, Parameter>>;

/** SQL in which each `:name` among the given has become its SQL. Text and comments stay as they are. */
export function substitute(sql: string, replacements: Readonly<Record<string, string>>): string {
  // Every command binds all the built-in SQL, of which little has a placeholder.
  if (!sql.includes(':')) return sql;
  const edits = tokensOf(sql, 'duckdb').flatMap(({ text, start, end }): Edit[] => {
    const name = text === ':' && sql[start - 1] !== ':' ? /^\w+/.exec(sql.slice(end))?.[0] : undefined;
    if (name === undefined || !Object.hasOwn(replacements, name)) return [];
    return [{ start, end: end + name.length, text: `${replacements[name]}` }];
  });
  return edited(sql, edits);
}

/** SQL in which each `:name` of a parameter has become its value, else its default. */
export function bind(
  sql: string,
  parameters: Parameters,
  values: Readonly<Record<string, SqlValue | undefined>>,
): string {
  const literals = Object.entries(parameters).map(([name, parameter]) => {
    const value = literal(
      (Object.hasOwn(values, name) ? values[name] : undefined) ?? parameter.default ?? null,
    );
    // After another minus sign, a negative number would start a comment.
    return [name, value.startsWith('-') ? `(${value})` : value];
  });
  return substitute(sql, Object.fromEntries(literals));
}
