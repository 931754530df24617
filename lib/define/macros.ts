import {
  bracketAt,
  type Edit,
  edited,
  isText,
  plainName,
  type Token,
  tokensOf,
  writtenParts,
} from '../engines/sql-tokens.ts';
import { UsageError } from '../errors.ts';
import { identifier } from '../sql.ts';

// A macro is written out wherever it is called. The planner, lineage and Athena then see plain SQL.

export interface Macro {
  readonly name: string;
  readonly parameters: readonly {
    readonly name: string;
    readonly type?: string;
    readonly default?: string;
  }[];
  readonly isTable: boolean;
  /** On one line, so that a model's lines keep their numbers. */
  readonly body: string;
}

const is = (token: Token | undefined, word: string): boolean => token?.text.toLowerCase() === word;

/** The SQL of some tokens, without comments or line breaks between them. */
const joined = (tokens: readonly Token[]): string =>
  tokens
    .map(({ text, start }, at) => (at > 0 && start > (tokens[at - 1] as Token).end ? ` ${text}` : text))
    .join('');

const HEADING = /^create( or replace)?( temp| temporary)? (macro|function)( if not exists)? /i;

export const holdsMacros = (sql: string): boolean =>
  HEADING.test(joined(tokensOf(sql, 'duckdb').slice(0, 9)));

/** What stands before and after `:=` or `=>`, if an argument or a parameter has one. */
function assigned(item: readonly Token[]): [readonly Token[], (readonly Token[])?] {
  const at = item.findIndex(
    (token, index) => index < 3 && /^(:=|=>)$/.test(token.text + item[index + 1]?.text),
  );
  return at < 1 ? [item] : [item.slice(0, at), item.slice(at + 2)];
}

/** The macros of a file of `CREATE MACRO` statements. */
export function macrosIn(path: string, sql: string): Macro[] {
  const statements: Token[][] = [[]];
  for (const token of tokensOf(sql, 'duckdb'))
    token.text === ';' ? statements.push([]) : statements.at(-1)?.push(token);
  return statements
    .filter((tokens) => tokens.length > 0)
    .map((tokens) => {
      const open = tokens.findIndex(({ text }) => text === '(');
      const { items, close } = bracketAt(tokens, open);
      const isTable = is(tokens[close + 2], 'table');
      const body = tokens.slice(close + (isTable ? 3 : 2));
      const hasOverloads =
        !isTable && bracketAt(body, -1).items.length > 1 && body.some((token) => is(token, 'as'));
      if (
        !HEADING.test(joined(tokens)) ||
        !is(tokens[close + 1], 'as') ||
        body.length === 0 ||
        hasOverloads
      ) {
        const line = sql.slice(0, tokens[0]?.start).split('\n').length;
        throw new UsageError(
          `${path}:${line} is not one macro. Write CREATE MACRO name(parameters) AS expression, and end it with a semicolon.`,
        );
      }
      const parameters = items
        .filter((item) => item.length > 0)
        .map((item) => {
          const [[name, ...type], value] = assigned(item);
          return {
            name: plainName(name?.text ?? ''),
            type: joined(type) || undefined,
            default: value && joined(value),
          };
        });
      return { name: plainName(tokens[open - 1]?.text ?? ''), parameters, isTable, body: joined(body) };
    });
}

/** `callers` are the macros within whose bodies the SQL stands. */
export function withMacros(sql: string, macros: readonly Macro[], callers: readonly Macro[] = []): string {
  if (macros.length === 0) return sql;
  const tokens = tokensOf(sql, 'duckdb');
  const edits: Edit[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at] as Token;
    const named = macros.filter(({ name }) => name === plainName(token.text) && !isText(token));
    // A table's alias may have a list of columns.
    if (named.length === 0 || !is(tokens[at + 1], '(') || is(tokens[at - 1], 'as')) continue;
    const { items, close } = bracketAt(tokens, at + 1);
    const end = tokens[close]?.end;
    if (end === undefined) break;
    const given = items.filter((item) => item.length > 0).map(assigned);
    const macro = named.findLast((each) => argumentsOf(each, given)) ?? misfit(named);
    if (callers.includes(macro))
      throw new UsageError(`The macro ${macro.name} calls itself. Break the cycle.`);
    const values = argumentsOf(macro, given)?.map((value) => withMacros(value, macros, callers)) ?? [];
    const text = applied(
      { ...macro, body: withMacros(macro.body, macros, [...callers, macro]) },
      values,
      callers.length,
    );
    const breaks = sql.slice(token.start, end).replace(/[^\n]/g, '');
    edits.push({
      start: token.start,
      end,
      text: text + breaks,
    });
    at = close;
  }
  return edited(sql, edits);
}

function misfit([macro]: readonly Macro[]): never {
  const parameters = macro?.parameters.map(({ name, default: value }) =>
    value ? `${name} := ${value}` : name,
  );
  throw new UsageError(
    `A call does not fit the macro ${macro?.name}(${parameters?.join(', ')}). Give it those arguments.`,
  );
}

/** The SQL for each parameter. Undefined if the arguments do not fit them. */
function argumentsOf(
  { parameters }: Macro,
  given: readonly ReturnType<typeof assigned>[],
): string[] | undefined {
  const byName = new Map(
    given.map(([first, value], at) => [
      value ? plainName(joined(first)) : parameters[at]?.name,
      joined(value ?? first),
    ]),
  );
  const values = parameters.flatMap(({ name, default: value }) => byName.get(name) ?? value ?? []);
  const areKnown = [...byName.keys()].every((key) => parameters.some(({ name }) => name === key));
  return areKnown && byName.size === given.length && values.length === parameters.length ? values : undefined;
}

const namesIn = (sql: string): string[] =>
  tokensOf(sql, 'duckdb').flatMap((token) => writtenParts(token).slice(0, 1).map(plainName));

function applied(
  { name: macro, parameters, isTable, body }: Macro,
  values: readonly string[],
  depth: number,
): string {
  const tokens = tokensOf(body, 'duckdb');
  const hasScope = namesIn(body).some((word) => word === 'select') || isTable;
  const bound = tokens.flatMap((token, at) =>
    is(tokens[at - 1], 'lambda') || /^-[>]/.test(`${tokens[at + 1]?.text}${tokens[at + 2]?.text}`)
      ? plainName(token.text)
      : [],
  );
  // Within a subquery or a lambda, a name in an argument could come to mean something else. Such a one is computed outside.
  const outside: string[] = [];
  const meanings = new Map(
    parameters.map(({ name, type }, at) => {
      const value = type ? `CAST(${values[at]} AS ${type})` : `(${values[at]})`;
      if (!namesIn(values[at] ?? '').some((word) => hasScope || bound.includes(word))) return [name, value];
      const own = identifier(`_${macro}_${depth}_${name}`);
      outside.push(`${value} AS ${own}`);
      return [name, own];
    }),
  );
  const edits = tokens.flatMap((token, at): Edit[] => {
    const [first = '', ...fields] = writtenParts(token);
    const meaning = meanings.get(plainName(first));
    const isLabel =
      is(tokens[at - 1], 'as') ||
      is(tokens[at + 1], '(') ||
      (is(tokens[at + 1], ':') && !is(tokens[at + 2], ':') && !is(tokens[at - 1], '['));
    return meaning && !isLabel ? [{ ...token, text: [meaning, ...fields].join('.') }] : [];
  });
  const text = edited(body, edits);
  if (outside.length === 0) return `(${text})`;
  const from = `FROM (SELECT ${outside.join(', ')})`;
  return isTable ? `(SELECT _rows.* ${from}, LATERAL (${text}) AS _rows)` : `(SELECT ${text} ${from})`;
}
