import { stringify } from 'lossless-json';
import type { Bars, Question } from '../../define/panel.ts';
import { type Cell, plainCell } from '../../engines/duckdb/query.ts';
import { messageOf } from '../../errors.ts';
import type { Panel, Value } from '../contents.ts';
import type { Reader } from './reader.ts';

const MAX_ROWS = 100;
const MAX_TEXT = 200;

/** A person's analysis that fails costs its own panel, which says why, and not the report. */
export async function answer(reader: Reader, { sql, ...question }: Question): Promise<Panel> {
  try {
    const found = await reader.query(`SELECT * FROM (${sql.replace(/;\s*$/, '')}\n) LIMIT ${MAX_ROWS + 1}`);
    const { columns } = found;
    const rows = found.rows.slice(0, MAX_ROWS).map((row) => row.map(plainCell).map(shown));
    return { chart: barsFor(columns, rows), ...question, columns, rows, cut: found.rows.length > MAX_ROWS };
  } catch (error) {
    const note = `This could not be read: ${messageOf(error)}`;
    return { title: question.title, note, columns: [], rows: [], cut: false };
  }
}

function shown(cell: Cell): Value {
  if (cell === null || typeof cell === 'boolean' || Number.isFinite(cell)) return cell as Value;
  const text = typeof cell === 'object' ? (stringify(cell) ?? '') : String(cell);
  return text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT)}…` : text;
}

/** Bars make sense where one column of text tells the rows apart, and one of numbers measures them. */
function barsFor(columns: readonly string[], rows: readonly (readonly Value[])[]): Bars | undefined {
  const cellsOf = (name: string): unknown[] => rows.map((row) => row[columns.indexOf(name)]);
  const holds = (name: string, type: string): boolean => cellsOf(name).some((cell) => typeof cell === type);
  const label = columns.find((name) => holds(name, 'string') && new Set(cellsOf(name)).size === rows.length);
  const value = columns.find(
    (name) => holds(name, 'number') && !/(^|_)(id|key|year|number|rank)$/.test(name),
  );
  return label && value && rows.length > 1 ? { label, value, axis: value } : undefined;
}
