import { literal, type SqlValue } from '../sql.ts';
import { OPAQUE } from './statement.ts';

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

const PLACEHOLDER = new RegExp(`${OPAQUE.source}|(?<!:):\\w+`, 'g');

/** SQL in which each `:name` among the given has become its SQL. Text and comments stay as they are. */
export function substitute(sql: string, replacements: Readonly<Record<string, string>>): string {
  return sql.replace(PLACEHOLDER, (text) =>
    text.startsWith(':') && Object.hasOwn(replacements, text.slice(1))
      ? `${replacements[text.slice(1)]}`
      : text,
  );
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
