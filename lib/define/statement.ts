import { memoised } from '../collections.ts';
import { isText, type Token, tokensOf } from '../engines/sql-tokens.ts';

const blanked = (text: string, mark: string): string => text.replace(/[^\n]/g, mark);

const masked = (token: Token): string =>
  isText(token) ? blanked(token.text, '_') : token.text.replace(/"[^"]*"/g, (name) => blanked(name, '_'));

/** The SQL with its comments as spaces, and the inside of its literals and quoted names as `_`. Positions hold. */
export const skeletonOf: (sql: string) => string = memoised((sql) => {
  const tokens = tokensOf(sql, 'duckdb');
  const gapBefore = (index: number): string =>
    blanked(sql.slice(tokens[index - 1]?.end ?? 0, tokens[index]?.start), ' ');
  return tokens.map((token, index) => gapBefore(index) + masked(token)).join('') + gapBefore(tokens.length);
});

/** SQL is used within other SQL, where a final semicolon is an error, and a final comment hides what follows. */
export const embeddable = (sql: string): string =>
  sql.slice(0, tokensOf(sql, 'duckdb').findLast(({ text }) => text !== ';')?.end ?? 0);
