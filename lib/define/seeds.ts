import { inMemory } from '../bronze/bytes.ts';
import { cellsOf, isQuoted, scanCsv } from '../bronze/formats/csv-scanner.ts';
import { MIB } from '../bronze/limits.ts';
import { snakeCase } from '../bronze/names.ts';
import { textOf } from '../bronze/text/encoding.ts';
import { castType } from '../engines/duckdb/types.ts';
import { messageOf, UsageError } from '../errors.ts';
import { identifier, literal } from '../sql.ts';
import type { ColumnType, TableColumnDefinition } from './definition.ts';
import { isColumnName } from './names.ts';

// A seed becomes a step whose SQL holds its rows. So an edit to it is an edit of SQL, and it is deployed as any other.

const MAX_BYTES = 16 * MIB;

/** ASCII's separators of cells and of rows. */
const [UNIT, RECORD] = [31, 30];

/** A SELECT of the rows of a CSV file. A column that is not `declared` gets a type that changes none of its values. */
export function seedSql(
  path: string,
  csv: Buffer,
  declared: ReadonlyMap<string, TableColumnDefinition>,
): string {
  const refuse = (problem: string): never => {
    throw new UsageError(`The seed ${path} ${problem}`);
  };
  if (csv.length > MAX_BYTES)
    refuse(`is larger than ${MAX_BYTES / MIB} MiB. Make it a source, and ingest it.`);
  const [header = [], ...rows] = rowsIn(csv, refuse);
  const names = header.map(
    (heading) =>
      [heading.toLowerCase()].find((name) => declared.has(name)) ??
      (isColumnName(heading) ? heading : snakeCase(heading)),
  );
  if (names.length === 0 || names.includes('') || new Set(names).size < names.length)
    refuse('needs a first line that gives each column a name of its own.');
  for (const name of declared.keys())
    if (!names.includes(name)) refuse(`lacks the declared column ${name}. It has: ${names.join(', ')}.`);

  const types = names.map((name, at) => {
    const cells = rows.map((row) => row[at] ?? '').filter(Boolean);
    const type = declared.get(name)?.type ?? typeOf(cells);
    if (!fits(cells, type))
      refuse(`has a value in ${name} that its type ${type} would change. Mend it, or declare another type.`);
    return type;
  });
  return selectTexts(names, rows, types);
}

/** A SELECT of rows of text, in which an empty cell is NULL. */
export function selectTexts(
  names: readonly string[],
  rows: readonly (readonly string[])[],
  types: readonly ColumnType[] = [],
): string {
  const columns = names.map(
    (name, at) =>
      `CAST(nullif(split_part(line, chr(${UNIT}), ${at + 1}), '') AS ${castType(types[at] ?? 'string')}) AS ${identifier(name)}`,
  );
  const lines = rows.map((row) => row.join(String.fromCharCode(UNIT))).join(String.fromCharCode(RECORD));
  return `SELECT ${columns.join(', ')} FROM unnest(split(${literal(lines)}, chr(${RECORD}))) AS lines (line) WHERE ${rows.length > 0}`;
}

/** Spaces round a cell are dropped, unless they are in quotes or the file is `exact`, as another program read it. */
export function rowsIn(
  csv: Buffer,
  refuse: (problem: string) => never,
  exact?: { readonly delimiter: string },
): string[][] {
  const rows: string[][] = [];
  try {
    const text = textOf(inMemory(csv));
    const delimiter =
      exact?.delimiter ?? /^(?:"[^"]*"|[^\n,;\t])*([,;\t])/.exec(text.head.toString())?.[1] ?? ',';
    scanCsv(text.chunks(), { delimiter, keepsSpaces: true }, (row) => {
      const cells = cellsOf(row).map((cell, at) =>
        exact || isQuoted(row, at) ? cell : cell.replace(/^ +| +$/g, ''),
      );
      if (cells.every((cell) => cell === '')) return;
      if (cells.length !== (rows[0] ?? cells).length)
        throw new Error(
          `Line ${row.line} has ${cells.length} cells for ${rows[0]?.length} columns. Mend it.`,
        );
      if (cells.some((cell) => [UNIT, RECORD].some((code) => cell.includes(String.fromCharCode(code)))))
        throw new Error(`Line ${row.line} holds a control character. Remove it.`);
      rows.push(cells);
    });
  } catch (error) {
    refuse(`cannot be read. ${messageOf(error)}`);
  }
  return rows;
}

const NUMBER = /^-?(0|[1-9]\d{0,17})(\.\d{1,18})?$/;
const scaleOf = (cell: string): number => cell.split('.')[1]?.length ?? 0;
const isDay = (cell: string): boolean =>
  new Date(`${cell.slice(0, 10)}T00:00:00Z`).toJSON()?.startsWith(cell.slice(0, 10)) ?? false;

function typeOf(cells: readonly string[]): ColumnType {
  const all = (pattern: RegExp): boolean => cells.length > 0 && cells.every((cell) => pattern.test(cell));
  if (all(/^(true|false)$/i)) return 'boolean';
  if (all(/^\d{4}-\d\d-\d\d$/) && cells.every(isDay)) return 'date';
  if (all(/^\d{4}-\d\d-\d\d[T ]([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,6})?$/) && cells.every(isDay))
    return 'timestamp';
  if (!all(NUMBER)) return 'string';
  const scale = cells.reduce((most, cell) => Math.max(most, scaleOf(cell)), 0);
  if (scale === 0) return 'long';
  // The versions 1.1 and 1.10 are not one number.
  const values = new Set(cells.map((cell) => cell.replace(/\.0*$|(?<=\.\d*?)0+$/, '')));
  return values.size < new Set(cells).size ? 'string' : `decimal(${18 + scale},${scale})`;
}

/** A cast would round these in silence. What is no number at all fails it. */
function fits(cells: readonly string[], type: ColumnType): boolean {
  const scale = type === 'int' || type === 'long' ? 0 : Number(/^decimal.*,\s*(\d+)/.exec(type)?.[1]);
  return !cells.some((cell) => scaleOf(cell.replace(/0+$/, '')) > scale);
}
