import { withAlias } from '../../define/inputs.ts';
import {
  bracketAt,
  type Edit,
  edited,
  plainName,
  type Token,
  tokensOf,
  writtenParts,
} from '../../engines/sql-tokens.ts';
import type { DbtNode, DbtProject } from './artifacts.ts';

const INCREMENTAL = /\{%-?\s*if\s+is_incremental\(\)[^%]*%\}/g;
const TAG = /\{\{[\s\S]*?\}\}|\{%[\s\S]*?%\}|\{#[\s\S]*?#\}/;

/** A pattern for what some Jinja may have been compiled to. */
const patternOf = (raw: string): string =>
  raw
    .replace(/\{%-?\s*(if|for)\b[\s\S]*\{%-?\s*end(if|for)\s*-?%\}/, '{{}}')
    .split(TAG)
    .map((text) =>
      text
        .trim()
        .replace(/[^\w\s]/g, '\\$&')
        .replace(/\s+/g, '\\s+'),
    )
    .join('[^]*?');

/** Where the `if` that opens at an index has its `else`, and where it ends. */
function branchesOf(raw: string, from: number): { first: string; other: string; end: number } | undefined {
  let [depth, split] = [1, undefined as RegExpExecArray | undefined];
  for (const tag of raw.slice(from).matchAll(/\{%-?\s*(if|else|endif)\b[^%]*%\}/g)) {
    depth += Number(tag[1] === 'if') - Number(tag[1] === 'endif');
    if (tag[1] === 'else' && depth === 1) split = tag;
    if (depth > 0) continue;
    const other = split ? raw.slice(from + split.index + split[0].length, from + tag.index) : '';
    return {
      first: raw.slice(from, from + (split ?? tag).index),
      other,
      end: from + tag.index + tag[0].length,
    };
  }
  return undefined;
}

const ANCHOR_LENGTH = 60;

/** A model's SQL as for a first build. If it was compiled for a later one, what `is_incremental()` added is found and taken out. */
export function withoutIncrementalFilter({ raw_code: raw, compiled_code: compiled }: DbtNode): string {
  let sql = compiled;
  for (const { 0: opening, index } of raw.matchAll(INCREMENTAL)) {
    const block = branchesOf(raw, index + opening.length);
    if (!block || TAG.test(block.other)) continue;
    const before = patternOf(raw.slice(0, index).split(TAG).at(-1)?.trimEnd().slice(-ANCHOR_LENGTH) ?? '');
    const [next = ''] = raw.slice(block.end).split(TAG);
    const after =
      raw.slice(block.end).trim() === '' ? '$' : patternOf(next.trimStart().slice(0, ANCHOR_LENGTH));
    sql = sql.replace(
      new RegExp(`(${before})\\s*(?:${patternOf(block.first)})\\s*(?=${after})`),
      (_, kept) => `${kept}\n${block.other.trim()}\n`,
    );
  }
  return sql;
}

/** A name, or the path or the call by which dbt-duckdb reads an external source, as the tokens that spell it. */
const spellingOf = (tokens: readonly Token[]): string[] =>
  tokens.map((token) => writtenParts(token).map(plainName).join('.') || token.text);

export interface Rewritten {
  readonly sql: string;
  /** The plain names that it reads. */
  readonly reads: ReadonlySet<string>;
}

/** Where a CTE would hide a table, the table is read through a step of this name. */
export const unhidden = (name: string): string => `ref_${name}`;

/** The SQL with each relation of dbt's under its plain name. `names` has those by dbt's `relation_name`. */
export function withPlainNames(compiled: string, names: ReadonlyMap<string, string>): Rewritten {
  const sql = compiled.replace(/`([\w-]+)`/g, '"$1"');
  const tokens = tokensOf(sql, 'duckdb');
  const spelled = spellingOf(tokens);
  const relations = Array.from(names, ([relation, name]) => ({
    name,
    words: spellingOf(tokensOf(relation.replaceAll('`', '"'), 'duckdb')),
  }));
  const isRecursive = spelled.includes('recursive');
  const isHidden = (name: string, at: number): boolean =>
    spelled.some((word, index) => {
      const open =
        word === name &&
        /^(with|recursive|,)$/.test(spelled[index - 1] ?? '') &&
        /^(as|\()$/.test(spelled[index + 1] ?? '')
          ? spelled.indexOf('(', spelled.indexOf('as', index))
          : -1;
      return open >= 0 && (isRecursive || bracketAt(tokens, open).close < at);
    });

  const reads = new Set<string>();
  const edits: Edit[] = [];
  for (const [at, token] of tokens.entries()) {
    const relation = relations.find(({ words }) =>
      words.every((word, index) => spelled[at + index] === word),
    );
    const ofColumn = relation
      ? undefined
      : relations.find(({ words }) => words.length === 1 && spelled[at]?.startsWith(`${words[0]}.`));
    if (ofColumn) edits.push({ ...token, text: writtenParts(token).slice(-2).join('.') });
    if (!relation) continue;
    const { words } = relation;
    const [own = '', next] = [
      words.length === 1 ? writtenParts(token).map(plainName).at(-1) : '',
      tokens[at + words.length],
    ];
    const name = isHidden(relation.name, at) ? unhidden(relation.name) : relation.name;
    reads.add(name);
    const needsAlias =
      own !== '' &&
      own !== name &&
      spelled.some(
        (word, index) =>
          word.startsWith(`${own}.`) ||
          word.startsWith(`${words[0]}.`) ||
          (spelled[index + 1] === '.' && word === own),
      );
    const text =
      next?.text === '.'
        ? `"${own}"`
        : needsAlias
          ? withAlias(quotedIfNeeded(name), own, next)
          : quotedIfNeeded(name);
    edits.push({ start: token.start, end: tokens[at + words.length - 1]?.end ?? token.end, text });
  }
  const lines = edited(sql, edits)
    .replace(/[ \t]+$/gm, '')
    .replace(/\n{3,}/g, '\n\n');
  // Spaces and empty lines within a text are part of its value.
  const hasLongText = tokens.some(({ text }) => text.includes('\n'));
  return { sql: `${(hasLongText ? edited(sql, edits) : lines).trim()}\n`, reads };
}

/** The reserved words that tables are named after. */
const quotedIfNeeded = (name: string): string =>
  /^(order|group|table|column|check|default|end|limit|offset|references|window|case|all|to|from)$/.test(name)
    ? `"${name}"`
    : name;

const ASKS_THE_CLOCK = /run_started_at|modules\.datetime|invocation_id/;
const ASKS_THE_WAREHOUSE = /run_query|get_column_values|get_single_value|load_result/;

/** What compiling has fixed in a model that dbt works out anew in each run. */
export function frozenIn({ macros }: DbtProject, node: DbtNode): string | undefined {
  const used = new Set(node.depends_on.macros);
  for (const id of used) for (const next of macros[id]?.depends_on.macros ?? []) used.add(next);
  const jinja = [
    node.raw_code,
    ...[...used].filter((id) => !/^macro\.dbt(_duckdb)?\./.test(id)).map((id) => macros[id]?.macro_sql),
  ].join('\n');
  const date = node.compiled_code.match(/\d{4}-\d\d-\d\d/g)?.find((each) => !jinja.includes(each));
  if (ASKS_THE_CLOCK.test(jinja) && (date || ASKS_THE_CLOCK.test(node.raw_code)))
    return `Compiling froze the date or the run${date ? ` (${date})` : ''}. Write current_date in its place, and give the table \`refreshEvery\`.`;
  return ASKS_THE_WAREHOUSE.test(jinja)
    ? 'Its Jinja queries the warehouse, and compiling froze the answer, such as a list of values or dates.'
    : undefined;
}
