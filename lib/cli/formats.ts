import { stringify } from 'lossless-json';
import type { Cell, QueryResult, Row } from '../engines/duckdb/query.ts';
import { rowsOf } from '../engines/duckdb/query.ts';
import { FORMULA, SIGNED_NUMBER } from '../sinks/formulas.ts';
import { printable } from './terminal.ts';

const textOf = (cell: Cell): string => (typeof cell === 'object' ? (stringify(cell) ?? '') : String(cell));

const looksNumeric = (cell: Cell): boolean => cell === null || /^-?\d[\d,.]*( s|%)?$/.test(textOf(cell));

/** Columns of numbers are aligned to the right. */
export function asTable({ columns, rows }: QueryResult): string {
  const lines = [columns, ...rows].map((row) =>
    row.map((cell) => (cell === null ? 'NULL' : printable(textOf(cell)).replaceAll('\n', '\\n'))),
  );
  const layout = columns.map((_, index) => ({
    width: lines.reduce((widest, line) => Math.max(widest, line[index]?.length ?? 0), 0),
    right: rows.length > 0 && rows.every((row) => looksNumeric(row[index] ?? null)),
  }));
  lines.splice(
    1,
    0,
    layout.map(({ width }) => '-'.repeat(width)),
  );
  return lines
    .map((line) =>
      layout
        .map(({ width, right }, index) => (right ? line[index]?.padStart(width) : line[index]?.padEnd(width)))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

const isFormula = (text: string): boolean => FORMULA.test(text) && !SIGNED_NUMBER.test(text);

function delimited(delimiter: string): (result: QueryResult) => string {
  const needsQuotes = new RegExp(`^$|["\r\n${delimiter}]`);
  const spelled = (cell: Cell): string => {
    if (cell === null) return '';
    const text = typeof cell === 'string' && isFormula(cell) ? `'${cell}` : textOf(cell);
    return needsQuotes.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  return ({ columns, rows }) => [columns, ...rows].map((row) => row.map(spelled).join(delimiter)).join('\n');
}

export const asJsonArray = (rows: readonly Row[]): string =>
  rows.length === 0 ? '[]' : `[\n${rows.map((row) => stringify(row)).join(',\n')}\n]`;

const asJson = (result: QueryResult): string => asJsonArray(rowsOf(result));

export const FORMATS = { table: asTable, csv: delimited(','), tsv: delimited('\t'), json: asJson } as const;

export type Format = keyof typeof FORMATS;
