import { bracketAt, type Edit, edited, type Token, tokensOf } from '../sql-tokens.ts';

// Athena reads some of the SQL that it shares with DuckDB in another way. What can be put right without knowing
// any types is put right here, and lib/define/portability/ warns of the rest.

/** DuckDB takes a longer literal for a double. */
const MAX_DECIMAL_DIGITS = 38;

/** What DuckDB trims: Unicode's spaces, and no tab or line break. */
const SPACES = String.raw`U&'\0020\00A0\1680\2000\2001\2002\2003\2004\2005\2006\2007\2008\2009\200A\202F\205F\3000'`;

/** Of these, DuckDB counts the boundaries that are crossed, and Athena the whole units that pass. */
const BOUNDARY_UNIT = /^'(year|quarter|month|day|hour|minute|second|millisecond)'$/i;

/** A call with DuckDB's meaning, from its arguments. Nothing if it has that meaning already, or cannot be given it. */
type Translation = (args: readonly string[], name: string) => string | false;

/** DuckDB passes over NULLs. */
const extreme: Translation = (args, name) =>
  args.length > 1 &&
  `${name}(${args.map((first, at) => `coalesce(${[first, ...args.toSpliced(at, 1)].join(', ')})`).join(', ')})`;

/** DuckDB passes over the rows in which the value is NULL. */
const valueAtExtreme: Translation = ([value, order, count], name) =>
  order !== undefined && !count && `${name}(${value}, CASE WHEN (${value}) IS NOT NULL THEN ${order} END)`;

/** Where there is no such part, DuckDB gives an empty text and not NULL. */
const partOfText: Translation = (args, name) =>
  `coalesce(${name}(${args.join(', ')}), substr(${args[0]}, 1, 0))`;

const trimmed: Translation = ([text = '', characters], name) =>
  !characters &&
  !tokensOf(text, 'trino').some((token) => /^from$/i.test(token.text)) &&
  `${name}(${text}, ${SPACES})`;

const withoutNulls = (list: string): string => `filter(${list}, _item -> _item IS NOT NULL)`;

/** On Athena, `$` also matches before a final line break. */
const anchored = (pattern = ''): string =>
  /^'[^']*'$/.test(pattern) && !pattern.includes('(?m')
    ? pattern.replace(/\\.|\[(?:\\.|[^\]])*\]|\$/g, (part) => (part === '$' ? '\\z' : part))
    : pattern;

/** Athena always replaces every match, and has `$1` for DuckDB's `\1`. */
const replaced: Translation = ([text, pattern, replacement = '', flags]) => {
  const groups = /^'[^']*(''[^']*)*'$/.test(replacement)
    ? replacement.replace(/\\[\\\d]|\$/g, (mark) => (mark === '$' ? '\\$' : mark.replace(/\\(?=\d)/, '$')))
    : replacement;
  // Without flags, a `$1` is taken to be meant for Athena.
  const isMeant = flags ? flags === "'g'" : replacement !== '' && !replacement.includes('$');
  return isMeant && `regexp_replace(${text}, ${anchored(pattern)}, ${groups})`;
};

const CALLS: ReadonlyMap<string, Translation> = new Map<string, Translation>([
  ['greatest', extreme],
  ['least', extreme],
  ['max_by', valueAtExtreme],
  ['min_by', valueAtExtreme],
  ['split_part', partOfText],
  ['regexp_like', ([text, pattern]) => `regexp_like(${text}, ${anchored(pattern)})`],
  [
    'regexp_extract',
    ([text = '', pattern, ...group], name) => partOfText([text, anchored(pattern), ...group], name),
  ],
  ['regexp_replace', replaced],
  ['trim', trimmed],
  ['ltrim', trimmed],
  ['rtrim', trimmed],
  ['concat', (args) => `concat_ws('', ${args.join(', ')})`],
  // The one letter whose capital the engines disagree on.
  ['upper', ([text]) => String.raw`upper(replace(${text}, U&'\00DF', U&'\1E9E'))`],
  [
    'date_diff',
    ([unit = '', from, to]) =>
      BOUNDARY_UNIT.test(unit) &&
      `date_diff(${unit}, date_trunc(${unit}, ${from}), date_trunc(${unit}, ${to}))`,
  ],
  ['array_distinct', ([list = '']) => `array_distinct(${withoutNulls(list)})`],
  [
    // DuckDB joins a list that has nothing but NULLs to NULL.
    'array_join',
    ([list = '', separator, forNull]) =>
      !forNull &&
      `if(cardinality(${list}) = 0 OR cardinality(${withoutNulls(list)}) > 0, array_join(${list}, ${separator}))`,
  ],
]);

/** SQL that gives on Athena what this SQL gives on DuckDB. */
export function translated(sql: string): string {
  const tokens = tokensOf(sql, 'trino');
  const edits: Edit[] = [];
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index] as Token;
    const call = callAt(sql, tokens, index);
    const text = call?.text ?? tokenAt(tokens, index);
    index = call?.close ?? index;
    if (text) edits.push({ start: token.start, end: (tokens[index] as Token).end, text });
  }
  return edited(sql, edits);
}

function callAt(
  sql: string,
  tokens: readonly Token[],
  index: number,
): { text: string; close: number } | undefined {
  const name = tokens[index]?.text.toLowerCase() ?? '';
  const translation = CALLS.get(name);
  if (!translation || tokens[index + 1]?.text !== '(') return undefined;
  const { items, close } = bracketAt(tokens, index + 1);
  // Athena will say what is wrong with these.
  if (close === tokens.length || items.some((item) => item.length === 0)) return undefined;
  const args = items.map((item) => translated(sql.slice(item[0]?.start, item.at(-1)?.end)));
  return { text: translation(args, name) || `${name}(${args.join(', ')})`, close };
}

function tokenAt(tokens: readonly Token[], index: number): string | undefined {
  const [before, word, after] = [-1, 0, 1].map((offset) => tokens[index + offset]?.text.toLowerCase() ?? '');
  // `*` binds as tightly as `/`, so all that stands to the left becomes a double.
  if (word === '/') return '* 1e0 /';
  // The type of a list.
  if (word === '[' && after === ']' && before !== 'array') return ' ARRAY';
  if (word === ']' && before === '[' && tokens[index - 2]?.text.toLowerCase() !== 'array') return ' ';
  // Athena's plain TIMESTAMP has milliseconds.
  if (word === 'timestamp' && before === 'as' && after === ')' && isInCast(tokens, index))
    return 'TIMESTAMP(6)';
  // Athena takes it for a double.
  if (word && /^\d*\.\d*$/.test(word) && word !== '.' && word.length <= MAX_DECIMAL_DIGITS + 1)
    return `(DECIMAL '${word}')`;
  return undefined;
}

/** Whether the innermost bracket around a token is that of a cast. A column may be named `timestamp`. */
function isInCast(tokens: readonly Token[], index: number): boolean {
  let at = index;
  for (let depth = 1; depth > 0 && at > 0; ) {
    const text = tokens[--at]?.text;
    depth += Number(text === ')') - Number(text === '(');
  }
  return /^(try_)?cast$/i.test(tokens[at - 1]?.text ?? '');
}
