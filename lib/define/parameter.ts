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

/** SQL in which each `:name` of a parameter has become its value, else its default. */
export function bind(
  sql: string,
  parameters: Parameters,
  values: Readonly<Record<string, SqlValue | undefined>>,
): string {
  return sql.replace(/'[^']*'|"[^"]*"|--.*|(?<!:):(\w+)/g, (text, name = '') => {
    if (!Object.hasOwn(parameters, name)) return text;
    const value = literal(values[name] ?? parameters[name]?.default ?? null);
    // After another minus sign, a negative number would start a comment.
    return value.startsWith('-') ? `(${value})` : value;
  });
}
