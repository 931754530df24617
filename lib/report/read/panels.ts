import { stringify } from 'lossless-json';
import type { Chart, Question } from '../../define/panel.ts';
import { type Cell, plainCell } from '../../engines/duckdb/query.ts';
import { tokensOf } from '../../engines/sql-tokens.ts';
import { messageOf } from '../../errors.ts';
import type { Panel, Value } from '../contents.ts';
import type { Reader } from './reader.ts';

const MAX_ROWS = 100;
const MAX_POINTS = 2000;
const MAX_TEXT = 200;

/** A person's analysis that fails costs its own panel, which says why, and not the report. */
export async function answer(reader: Reader, { sql, ...question }: Question): Promise<Panel> {
  const limit = question.chart?.type === 'line' ? MAX_POINTS : MAX_ROWS;
  try {
    const found = await reader.query(`SELECT * FROM (${withoutSemicolon(sql)}\n) LIMIT ${limit + 1}`);
    const { columns } = found;
    const rows = found.rows.slice(0, limit).map((row) => row.map(plainCell).map(shown));
    const panel = {
      chart: barsFor(columns, rows),
      ...question,
      columns,
      rows,
      cut: found.rows.length > limit,
    };
    const fault = rows.length > 0 && panel.chart && faultOf(panel.chart, panel);
    return fault ? { ...panel, chart: undefined, note: `${question.note} (No chart: ${fault}.)` } : panel;
  } catch (error) {
    const note = `This could not be read: ${messageOf(error)}`;
    return { title: question.title, note, columns: [], rows: [], cut: false };
  }
}

function withoutSemicolon(sql: string): string {
  const last = tokensOf(sql, 'duckdb').at(-1);
  return last?.text === ';' ? sql.slice(0, last.start) : sql;
}

function faultOf({ x, y, series }: Chart, { columns, rows }: Panel): string | undefined {
  const missing = [x, y, series ?? x].find((name) => !columns.includes(name));
  if (missing !== undefined) return `the query has no column ${missing}, only ${columns.join(', ')}`;
  return rows.some((row) => typeof row[columns.indexOf(y)] === 'number')
    ? undefined
    : `${y} holds no numbers`;
}

function shown(cell: Cell): Value {
  if (cell === null || typeof cell === 'boolean' || Number.isFinite(cell)) return cell as Value;
  const text = typeof cell === 'object' ? (stringify(cell) ?? '') : String(cell);
  return text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT)}…` : text;
}

/** Bars make sense where one column of text tells the rows apart, and one of numbers measures them. */
function barsFor(columns: readonly string[], rows: readonly (readonly Value[])[]): Chart | undefined {
  const cellsOf = (name: string): unknown[] => rows.map((row) => row[columns.indexOf(name)]);
  const holds = (name: string, type: string): boolean => cellsOf(name).some((cell) => typeof cell === type);
  const label = columns.find((name) => holds(name, 'string') && new Set(cellsOf(name)).size === rows.length);
  const value = columns.find(
    (name) => holds(name, 'number') && !/(^|_)(id|key|year|number|rank)$/.test(name),
  );
  return label && value && rows.length > 1 ? { type: 'bar', x: label, y: value } : undefined;
}
