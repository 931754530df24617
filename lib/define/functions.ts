import { withSession } from '../engines/duckdb/session.ts';
import { withoutText } from '../engines/sql-tokens.ts';
import { wordsOf } from '../sql.ts';
import type { Expression } from './parse-tree.ts';

/** What a parse tree does not say of a function, by name. */
export interface Functions {
  readonly aggregates: ReadonlySet<string>;
  /** Those that may give another value in another run, as `now` and `random` do. */
  readonly volatile: ReadonlySet<string>;
}

/** In a SELECT's list these make several rows of one. */
export const MAKES_ROWS: ReadonlySet<string> = new Set([
  'unnest',
  'unlist',
  'generate_subscripts',
  'regexp_split_to_table',
]);

/** DuckDB parses these as columns. */
const VOLATILE_KEYWORDS = [
  'current_date',
  'current_time',
  'current_timestamp',
  'localtime',
  'localtimestamp',
  'rowid',
];

/** These read the clock, though DuckDB's catalog does not say so. */
const CLOCKS = ['current_localtime', 'current_localtimestamp'];

/** The name of the node of a parse tree, if it may give another value in another run. */
export function volatileIn(node: Expression, { volatile }: Functions): string | undefined {
  const called = node.function_name?.toLowerCase() ?? '';
  // With one argument, `age` counts from today.
  if (volatile.has(called) || (called === 'age' && node.children?.length === 1)) return `${called}()`;
  const column = node.column_names?.at(-1)?.toLowerCase();
  return column && VOLATILE_KEYWORDS.includes(column) ? column : undefined;
}

interface Entry {
  readonly name: string;
  readonly type: string;
  readonly body: string | null;
}

let known: Promise<Functions> | undefined;

export function functionsOfDuckDb(): Promise<Functions> {
  known ??= readCatalog();
  return known;
}

async function readCatalog(): Promise<Functions> {
  const entries = await withSession((session) =>
    session.rows<Entry>(`
      SELECT DISTINCT function_name AS name, function_type AS type, macro_definition AS body FROM duckdb_functions()
      WHERE function_type IN ('aggregate', 'macro') OR stability <> 'CONSISTENT'`),
  );
  const named = (type: string): string[] => entries.flatMap((each) => (each.type === type ? each.name : []));
  const withMacros = (names: readonly string[]): Set<string> => {
    const all = new Set(names);
    const callers = entries.filter(
      ({ name, body }) =>
        !all.has(name) && [...wordsOf(withoutText(body ?? ''))].some((word) => all.has(word)),
    );
    return callers.length > 0 ? withMacros([...all, ...callers.map(({ name }) => name)]) : all;
  };
  return {
    aggregates: withMacros(named('aggregate')),
    volatile: withMacros([
      ...named('scalar').filter((name) => name !== 'error'),
      ...VOLATILE_KEYWORDS,
      ...CLOCKS,
    ]),
  };
}
