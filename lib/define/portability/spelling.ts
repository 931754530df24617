import { type Token, writtenParts } from '../../engines/sql-tokens.ts';

// What DuckDB's parser takes and Athena's does not, and that leaves no trace in the parse tree.

/** Trino's reserved words that DuckDB takes for a name anywhere. */
const RESERVED =
  /^(alter|cube|current_path|deallocate|delete|drop|escape|execute|insert|json_(array|exists|object|query|table|value)|normalize|prepare|recursive|rollup|skip|uescape|values)$/;

/** Those that it takes for one only after AS or a dot. */
const KEYWORDS =
  /^(and|as|between|by|case|cast|constraint|create|cross|current_(catalog|date|role|schema|time|timestamp|user)|describe|distinct|else|end|except|exists|extract|false|for|from|full|group|grouping|having|in|inner|intersect|into|is|join|left|like|listagg|localtime|localtimestamp|natural|not|null|on|or|order|outer|right|select|table|then|trim|true|union|unnest|using|when|where|with)$/;

const AFTER_A_LIST = /^(\)|from|where|having|order|limit|union|except|intersect|window|)$/;

function needsQuotes(word: string, before: string, after: string): boolean {
  // The lexer gives a letter beyond ASCII as a token of its own.
  if (!/^[a-z_"]/.test(word)) return /^\p{L}/u.test(word);
  const [first = '', ...rest] = writtenParts({ text: word, start: 0, end: 0 });
  if (rest.some((part) => KEYWORDS.test(part) || RESERVED.test(part))) return true;
  if (before === 'as') return after !== '(' && (KEYWORDS.test(first) || RESERVED.test(first));
  return RESERVED.test(first) && (/^(,|as|[=<>+*/-])$/.test(after) || AFTER_A_LIST.test(after));
}

/** Each is given a token and its neighbours, in lower case. */
type Rule = (word: string, before: string, after: string, afterNext: string) => string | false;

const RULES: readonly Rule[] = [
  (word, _, after) => word === '=' && after === '=' && 'Athena has no ==. Write =.',
  (word, _, after) => word === '~' && after === '~' && 'Athena has no ~~. Write LIKE.',
  (word, before, after) =>
    word === ':' &&
    before !== ':' &&
    after !== ':' &&
    after !== '=' &&
    /^[a-z_"]/.test(before) &&
    'Athena has no name: before a value. Write value AS name.',
  (word, _, after) =>
    word === ',' && AFTER_A_LIST.test(after) && 'Athena takes no comma at the end of a list. Remove it.',
  (word, _, after) => word === 'ifnull' && after === '(' && 'Athena has no ifnull(). Write coalesce(a, b).',
  (word, before, after) =>
    (/^(isnull|notnull)$/.test(word) ||
      (word === 'not' && after === 'null' && !/^(is|\(|,|select|where|when|and|or)$/.test(before))) &&
    'Athena has no such test for NULL. Write IS NULL or IS NOT NULL.',
  (word, _, after, afterNext) =>
    word === 'is' &&
    /^(true|false|unknown)$/.test(after === 'not' ? afterNext : after) &&
    'Athena has no IS TRUE or IS FALSE. Write coalesce(condition, false), or IS NOT DISTINCT FROM true.',
  (word, before) =>
    word === 'from' &&
    /^(\(|union|except|intersect|)$/.test(before) &&
    'Athena needs SELECT before FROM. Write SELECT * FROM.',
  (word, _, after) => word === 'materialized' && after === '(' && 'Athena has no MATERIALIZED. Leave it out.',
  (word, before, after, afterNext) =>
    word === 'filter' &&
    before === ')' &&
    after === '(' &&
    afterNext !== 'where' &&
    'Athena needs WHERE here. Write FILTER (WHERE condition).',
  (word) =>
    /^(e'|\$)/.test(word) &&
    "Athena has only plain quotes for a text. Write 'it''s', and chr(10) for a line break.",
  (word, before) =>
    word.startsWith("'") &&
    (before === 'as' || before.startsWith("'")) &&
    'Athena takes no text here. Put a name in double quotes, and join texts with ||.',
  (word) =>
    /^[\d.]/.test(word) &&
    /[^\d.e+-]/.test(word) &&
    'Athena reads this number in another way. Write it in plain digits.',
  (word, before, after) =>
    needsQuotes(word, before, after) && 'Athena does not take this for a name. Put it in double quotes.',
];

/** Each token that Athena would stumble over, with the reason. */
export function spellingProblems(tokens: readonly Token[]): { token: Token; problem: string }[] {
  const words = tokens.map(({ text }) => text.toLowerCase());
  const word = (index: number): string => words[index] ?? '';
  return tokens.flatMap((token, at) =>
    RULES.flatMap((rule) => rule(word(at), word(at - 1), word(at + 1), word(at + 2)) || []).map(
      (problem) => ({ token, problem }),
    ),
  );
}
