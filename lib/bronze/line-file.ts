import { fileList } from '../engines/duckdb/session.ts';
import { identifier } from '../sql.ts';
import { MIB } from './limits.ts';
import { selectMapped } from './wide.ts';

/**
 * A scratch file of tab-separated lines: `_file`, `_row`, then some of a source's fields. It has no
 * quotes, short rows or dialect, and its lines carry their numbers, so DuckDB scans it in parallel.
 */
export interface LineFile {
  readonly path: string;
  /** For each field, whether the lines have a cell for it. */
  readonly has: readonly boolean[];
  longestLine: number;
  hasEscapes: boolean;
}

/** How a cell is written that holds control characters, or an empty string. */
export const escaped = (text: string): string => `\x01${JSON.stringify(text)}`;

const unescaped = (cell: string): string =>
  `CASE WHEN starts_with(${cell}, chr(1)) THEN json_extract_string(substr(${cell}, 2), '$') ELSE ${cell} END`;

/** A SELECT of `_file`, `_row` and all the fields. */
export function selectLines(
  { path, has, longestLine, hasEscapes }: LineFile,
  fields: readonly string[],
): string {
  const names = fields.map(identifier);
  const cells = names.map((name, field) =>
    has[field] ? { sql: name, isMapped: hasEscapes } : { sql: 'CAST(NULL AS VARCHAR)' },
  );
  const columns = names.filter((_, field) => has[field]).map((name) => `${name}: 'VARCHAR'`);
  const lineBytes = Math.max(longestLine + 1, MIB / 4);
  const lines = `read_csv(${fileList([path])}, auto_detect = false, header = false, hive_partitioning = false,
    delim = '\\t', quote = '', escape = '', new_line = '\\n', max_line_size = ${lineBytes}, buffer_size = ${8 * lineBytes},
    columns = {_file: 'BIGINT', _row: 'BIGINT', ${columns.join(', ')}})`;
  return selectMapped([{ sql: '_file' }, { sql: '_row' }, ...cells], unescaped, lines);
}
