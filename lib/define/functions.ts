import { withSession } from '../engines/duckdb/session.ts';
import { withoutText, wordsOf } from '../sql.ts';

/** What a parse tree does not say of a function, by name. */
export interface Functions {
  readonly aggregates: ReadonlySet<string>;
  /** Those that do not make one value of a row, the same in every run: `now`, `random`, `unnest`. */
  readonly irregular: ReadonlySet<string>;
}

/** In a SELECT's list these make several rows of one. */
export const MAKES_ROWS: ReadonlySet<string> = new Set([
  'unnest',
  'unlist',
  'generate_subscripts',
  'regexp_split_to_table',
]);

/** These are syntax to DuckDB, so its catalog does not have them as such. */
const IRREGULAR_KEYWORDS = [
  ...['unnest', 'unlist', 'rowid'],
  ...['current_time', 'current_timestamp', 'localtime', 'localtimestamp', 'age'],
];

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
    irregular: withMacros([...named('scalar').filter((name) => name !== 'error'), ...IRREGULAR_KEYWORDS]),
  };
}
