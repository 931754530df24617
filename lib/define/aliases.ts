import { type Token, writtenParts } from '../engines/sql-tokens.ts';
import { identifier } from '../sql.ts';

/** What may follow a table after FROM, and is no alias. */
const KEYWORDS =
  /^(where|join|inner|left|right|full|cross|natural|asof|semi|anti|positional|on|using|group|order|having|limit|offset|fetch|qualify|window|union|except|intersect|select|tablesample|pivot|unpivot)$/i;

/** What takes a table's place after FROM, under the table's own name unless the `next` token gives it another. */
export function withAlias(table: string, name: string, next: Token | undefined): string {
  const hasAlias = next !== undefined && writtenParts(next).length === 1 && !KEYWORDS.test(next.text);
  return hasAlias ? table : `${table} AS ${identifier(name)}`;
}
