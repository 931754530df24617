import { inMemory } from '../bronze/bytes.ts';
import { cellsOf, scanCsv } from '../bronze/formats/csv-scanner.ts';
import { columnKey } from '../bronze/names.ts';
import { textOf } from '../bronze/text/encoding.ts';
import type { QueryResult } from '../engines/duckdb/query.ts';
import { PitwallError } from '../errors.ts';
import { type ColumnType, isNested } from '../iceberg/column-type.ts';
import { isPrimitive } from '../iceberg/schema.ts';
import type { Lake } from '../iceberg/table.ts';
import { queryLocally } from '../operations/query.ts';
import { exported } from '../sinks/shipment.ts';
import { identifier, literals } from '../sql.ts';
import type { PublishedTable } from '../state/published.ts';

export interface Mismatch {
  readonly table: string;
  /** The rows that only one side has, each after `expected` or `actual`. */
  readonly rows: QueryResult;
}

/** Compares a table with a CSV file on the file's columns. The order of rows does not count, but their copies do. */
export async function compare(
  lake: Lake,
  table: PublishedTable,
  path: string,
  csv: Buffer,
): Promise<Mismatch | undefined> {
  const [header = [], ...rows] = rowsIn(path, csv);
  const declared = Object.entries(table.declaration.columns);
  const columns = header.map((heading) => {
    const column =
      declared.find(([name]) => name === heading) ??
      declared.find(([name]) => columnKey(name) === columnKey(heading));
    if (column) return column;
    const known = declared.map(([name]) => name).join(', ');
    throw new PitwallError(
      `${path} has the column "${heading}", which the table lacks. Choose from: ${known}.`,
    );
  });
  if (columns.length === 0)
    throw new PitwallError(`${path} is empty. Give it a header, even if no row is expected.`);

  const side = (textOfColumn: (name: string, at: number) => string, from: string): string =>
    `SELECT ${columns.map(([name, { type }], at) => `${comparable(textOfColumn(name, at), type)} AS c${at}`).join(', ')} FROM ${from}`;
  const actual = (name: string, at: number): string =>
    isPrimitive(columns[at]?.[1].type ?? '')
      ? `CAST(${identifier(name)} AS VARCHAR)`
      : exported(table.declaration, name);
  const written = `unnest(CAST([${rows.map((row) => `[${literals(row)}]`).join(', ')}] AS VARCHAR[][])) AS written (cells)`;
  const result = await queryLocally(
    lake,
    [table],
    `WITH expected AS (${side((_, at) => `cells[${at + 1}]`, written)}),
      actual AS (${side(actual, table.table.name.split('.').map(identifier).join('.'))})
    SELECT 'expected' AS side, * FROM (FROM expected EXCEPT ALL FROM actual)
    UNION ALL
    SELECT 'actual', * FROM (FROM actual EXCEPT ALL FROM expected)
    ORDER BY c0, side DESC, ${columns.map((_, at) => `c${at}`).join(', ')}`,
  );
  if (result.rows.length === 0) return undefined;
  return { table: table.table.name, rows: { ...result, columns: ['', ...columns.map(([name]) => name)] } };
}

function rowsIn(path: string, csv: Buffer): string[][] {
  const rows: string[][] = [];
  scanCsv(textOf(inMemory(csv)).chunks(), { delimiter: ',' }, (row) => {
    const cells = cellsOf(row);
    if (cells.length === 1 && cells[0] === '') return;
    const width = rows[0]?.length ?? cells.length;
    if (cells.length !== width)
      throw new PitwallError(`${path} has ${cells.length} cells on line ${row.line}, for ${width} columns.`);
    rows.push(cells);
  });
  return rows;
}

/** One spelling for each value. Nothing is rounded but a double's last digits, and text that is no value stays as it is. */
function comparable(text: string, type: ColumnType): string {
  const cell = `nullif(nullif(trim(${text}), ''), 'NULL')`;
  if (isNested(type)) return `coalesce(CAST(try(json(${cell})) AS VARCHAR), ${cell})`;
  const spellings: Partial<Record<ColumnType, string>> = {
    string: cell,
    binary: cell,
    boolean: `CAST(TRY_CAST(${cell} AS BOOLEAN) AS VARCHAR)`,
    double: `printf('%.12g', TRY_CAST(${cell} AS DOUBLE) + 0)`,
    date: `replace(${instant(cell)}, ' 00:00:00', '')`,
    timestamp: instant(cell),
  };
  const withoutFinalZeros = `regexp_replace(${cell}, '^(-?\\d+)(?:\\.0*|(\\.\\d*[1-9])0*)$', '\\1\\2')`;
  return `coalesce(${spellings[type] ?? withoutFinalZeros}, ${cell})`;
}

const instant = (cell: string): string =>
  `CAST(CAST(TRY_CAST(${cell} AS TIMESTAMPTZ) AS TIMESTAMP) AS VARCHAR)`;
