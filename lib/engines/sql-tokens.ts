export interface Token {
  readonly text: string;
  /** Where it starts and ends in the SQL. */
  readonly start: number;
  readonly end: number;
}

export type Dialect = 'duckdb' | 'trino';

const NAME = String.raw`\w[\w$]*|"(?:[^"]|"")*"`;
const TEXT = "'[^']*(?:''[^']*)*'";
/** DuckDB also has E'it\'s' and $tag$it's$tag$. */
const DUCKDB_TEXT = String.raw`[eE]'(?:[^'\\]|\\[\s\S]|'')*'|(?<tag>\$(?:[A-Za-z_]\w*)?\$)[\s\S]*?\k<tag>`;
const NUMBER = String.raw`(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?(?!\w)`;
const REST = String.raw`--[^\r\n]*|/\*|${TEXT}|${NUMBER}|(?:${NAME})(?:\s*\.(?!\d)\s*(?:${NAME}))*|\S`;

/** The texts, the numbers, the names with all their dotted parts, and each other visible character. Comments are left out. */
export function tokensOf(sql: string, dialect: Dialect): Token[] {
  const pattern = new RegExp(dialect === 'duckdb' ? `${DUCKDB_TEXT}|${REST}` : REST, 'g');
  const tokens: Token[] = [];
  for (let match = pattern.exec(sql); match; match = pattern.exec(sql)) {
    const [text] = match;
    if (text === '/*') pattern.lastIndex = commentEnd(sql, pattern.lastIndex, dialect);
    else if (!text.startsWith('--')) tokens.push({ text, start: match.index, end: pattern.lastIndex });
  }
  return tokens;
}

/** Comments nest in DuckDB, and not in Trino. */
function commentEnd(sql: string, from: number, dialect: Dialect): number {
  let depth = 1;
  for (const { 0: mark, index } of sql.slice(from).matchAll(dialect === 'duckdb' ? /\/\*|\*\//g : /\*\//g)) {
    depth += mark === '/*' ? 1 : -1;
    if (depth === 0) return from + index + mark.length;
  }
  return sql.length;
}

export const isText = ({ text }: Token): boolean => /^([eE]?'|\$)./s.test(text);

/** What stands between the commas of the bracket that opens at `index`, and the index at which it closes. */
export function bracketAt(tokens: readonly Token[], index: number): { items: Token[][]; close: number } {
  const items: Token[][] = [[]];
  let close = index + 1;
  for (let depth = 1; close < tokens.length; close++) {
    const token = tokens[close] as Token;
    depth +=
      Number(token.text === '(' || token.text === '[') - Number(token.text === ')' || token.text === ']');
    if (depth === 0) break;
    if (depth === 1 && token.text === ',') items.push([]);
    else items.at(-1)?.push(token);
  }
  return { items, close };
}

/** A name's parts as they are written, without Athena's name for the catalog. Any other token has none. */
export function writtenParts({ text }: Token): string[] {
  if (!/^(?![eE]')[A-Za-z_"]/.test(text)) return [];
  const parts: string[] = text.match(new RegExp(NAME, 'g')) ?? [];
  return parts.length > 2 && plainName(parts[0] ?? '') === 'awsdatacatalog' ? parts.slice(1) : parts;
}

/** Neither engine tells names apart by their case, even in quotes. */
export const plainName = (part: string): string => part.replace(/^"|"$/g, '').toLowerCase();

/** The SQL without its text literals and comments, in which a table's name reads no table. */
export const withoutText = (sql: string): string =>
  tokensOf(sql, 'duckdb')
    .flatMap((token) => (isText(token) ? [] : token.text))
    .join(' ');

export interface Edit extends Pick<Token, 'start' | 'end'> {
  readonly text: string;
}

/** The SQL with each edit's text in place of its span. The edits are in order. */
export function edited(sql: string, edits: readonly Edit[]): string {
  const pieces = edits.map(({ start, text }, index) => sql.slice(edits[index - 1]?.end ?? 0, start) + text);
  return pieces.join('') + sql.slice(edits.at(-1)?.end ?? 0);
}
