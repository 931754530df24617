import type { Edit, Token } from '../engines/sql-tokens.ts';
import { tokensOf } from '../engines/sql-tokens.ts';
import { identifier, identifiers } from '../sql.ts';
import type { Expression, QueryNode, TableRef } from './parse-tree.ts';
import { nodesIn } from './parse-tree.ts';

// Changes to a statement's text, at the places that its parse tree gives. None adds a line, so messages keep their numbers.

/** The tree counts bytes. */
export const positionIn = (sql: string, location = 0): number =>
  Buffer.from(sql).toString('utf8', 0, location).length;

const isWord = (token: Token | undefined, word: string): boolean => token?.text.toLowerCase() === word;

/** Puts a SELECT in the place of a table after FROM, under the same name. */
export function replacingTable(sql: string, table: TableRef, select: string): Edit {
  const tokens = tokensOf(sql, 'duckdb');
  const at = tokens.findIndex(({ start }) => start >= positionIn(sql, table.query_location));
  const token = tokens[at] as Token;
  const text = `(${select})${table.alias ? '' : ` AS ${identifier(table.table_name ?? '')}`}`;
  const before = tokens[at - 1];
  return before && isWord(before, 'table')
    ? { start: before.start, end: token.end, text: `FROM ${text}` }
    : { ...token, text };
}

/** Puts some columns in the place of a plain star. Unlike EXCLUDE, Athena runs that too. */
export function listing(sql: string, star: Expression, columns: readonly string[]): Edit | undefined {
  const isPlain = !(
    star.columns ||
    star.exclude_list ||
    star.qualified_exclude_list ||
    star.replace_list ||
    star.rename_list
  );
  if (!star.query_location || !isPlain) return undefined;
  const start = positionIn(sql, star.query_location);
  return { start, end: sql.indexOf('*', start) + 1, text: ` ${identifiers(columns)} ` };
}

/** Makes a star of the query leave out more columns. */
export function excluding(sql: string, query: QueryNode, star: Expression, columns: readonly string[]): Edit {
  const tokens = tokensOf(sql, 'duckdb');
  const list = identifiers(columns);
  if (!star.query_location) {
    const { start } = openingFrom(sql, tokens, query);
    return { start, end: start, text: `SELECT * EXCLUDE (${list}) ` };
  }
  const from = positionIn(sql, star.query_location);
  const [own, keyword, first] = tokens.slice(
    tokens.findIndex(({ start, text }) => start >= from && text === '*'),
  ) as [Token, Token?, Token?];
  if (!first || !isWord(keyword, 'exclude')) return { ...own, text: `* EXCLUDE (${list}) ` };
  return { ...first, text: first.text === '(' ? `(${list}, ` : `(${list}, ${first.text})` };
}

/** The FROM of a query that has no SELECT: the last before its tables whose parentheses hold all of the query. */
function openingFrom(sql: string, tokens: readonly Token[], { cte_map: _, ...query }: QueryNode): Token {
  const positions = (part: unknown): number[] =>
    nodesIn(part).flatMap(({ query_location: at }) => (at ? positionIn(sql, at) : []));
  const [first, last] = [Math.min(...positions(query.from_table)), Math.max(...positions(query))];
  return tokens.findLast((token, at) => {
    if (token.start >= first || !isWord(token, 'from')) return false;
    let depth = 0;
    return tokens.slice(at).every(({ start, text }) => {
      depth += Number(text === '(') - Number(text === ')');
      return start > last || depth >= 0;
    });
  }) as Token;
}
