import { UsageError } from '../errors.ts';
import { plainName, type Token, writtenParts } from './sql-tokens.ts';

/** A `FOR VERSION AS OF` or `FOR TIMESTAMP AS OF` after a table's name, or one of Spark's spellings of them. */
export interface TimeTravel {
  readonly by: 'VERSION' | 'TIMESTAMP';
  /** The expression for the snapshot or the time. */
  readonly value: readonly Token[];
  /** Where the clause ends in the SQL. */
  readonly end: number;
}

const KEYWORDS: ReadonlyMap<string, TimeTravel['by']> = new Map([
  ['version', 'VERSION'],
  ['system_version', 'VERSION'],
  ['timestamp', 'TIMESTAMP'],
  ['system_time', 'TIMESTAMP'],
]);

/** The clause that follows the token at `index`, if one does. */
export function timeTravelAfter(tokens: readonly Token[], index: number): TimeTravel | undefined {
  const word = (at: number): string => tokens[at]?.text.toLowerCase() ?? '';
  const keyword = word(index + 1) === 'for' ? index + 2 : index + 1;
  const by = KEYWORDS.get(word(keyword));
  if (!by || word(keyword + 1) !== 'as' || word(keyword + 2) !== 'of') return undefined;
  const value = tokens.slice(keyword + 3, expressionEnd(word, keyword + 3));
  const last = value.at(-1);
  if (last) return { by, value, end: last.end };
  throw new UsageError(`${by} AS OF must be followed by ${by === 'VERSION' ? "a snapshot's id" : 'a time'}.`);
}

/** `database.table`, if the token is a name in two parts. */
export function tableNamed(token: Token): string | undefined {
  const parts = writtenParts(token).map(plainName);
  return parts.length === 2 ? parts.join('.') : undefined;
}

const UNIT = /^(year|month|week|day|hour|minute|second|millisecond|microsecond)s?$/;

/** Values joined by operators. What follows is an alias, or the rest of the query. */
function expressionEnd(word: (at: number) => string, from: number): number {
  const follows = (at: number, words: string): boolean =>
    words.split(' ').every((each, offset) => word(at + offset) === each);
  let at = valueEnd(word, word(from) === '-' ? from + 1 : from);
  for (;;) {
    const operator = ['+', '-', '*', '/', ': :', 'at time zone'].find((each) => follows(at, each));
    if (!operator) return at;
    at = valueEnd(word, at + operator.split(' ').length);
  }
}

function valueEnd(word: (at: number) => string, from: number): number {
  if (!/^[\w'"($]/.test(word(from))) return from;
  if (word(from) === 'interval') {
    const end = word(from + 1) === '(' ? groupEnd(word, from + 1) : from + 2;
    return UNIT.test(word(end)) ? end + 1 : end;
  }
  if (word(from) === '(') return groupEnd(word, from);
  if (word(from + 1) === '(') return groupEnd(word, from + 1);
  // A literal with its type, as in DATE '2024-12-08'.
  const text = word(from + 1) === 'with' && word(from + 3) === 'zone' ? from + 4 : from + 1;
  return word(text).startsWith("'") ? text + 1 : from + 1;
}

function groupEnd(word: (at: number) => string, from: number): number {
  let [at, depth] = [from, 0];
  do depth += Number(word(at) === '(') - Number(word(at) === ')');
  while (word(at++) !== '' && depth > 0);
  return at;
}
