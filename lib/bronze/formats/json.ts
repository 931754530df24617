import { groupBy } from '../../collections.ts';
import { messageOf } from '../../errors.ts';
import { CHUNK_BYTES } from '../bytes.ts';
import type { ParsedRows } from '../contents.ts';
import { LIMITS } from '../limits.ts';
import { columnKey } from '../names.ts';
import type { RowWriter } from '../spool.ts';
import type { Text } from '../text/encoding.ts';
import { UnreadableFile } from '../unreadable.ts';
import { jsonPieces, type Piece, tooDeep } from './json-pieces.ts';
import { isObject, type JsonObject, rowsIn } from './json-shapes.ts';

interface Batch {
  readonly rows: readonly JsonObject[];
  readonly keys: readonly string[];
}

/** Reads an array of objects, JSON Lines, one object, or rows in a wrapper. Undefined if there are no rows. */
export function readJson(text: Text, known: ReadonlySet<string>): ParsedRows | undefined {
  const batches = batchesOf(text, known);
  const { value: first } = batches.next();
  if (!first) return undefined;
  return {
    columns: first.keys,
    writeTo(writer, fields) {
      write(writer, fields, first);
      for (const batch of batches) write(writer, fields, batch);
    },
  };
}

/** Rows that a dataset has made itself. */
export function recordsOf(rows: readonly object[]): ParsedRows {
  const batch = batchOf(rows, 0);
  return { columns: batch.keys, writeTo: (writer, fields) => write(writer, fields, batch) };
}

/** Rows are parsed and written about a chunk at a time. The first batch tells the file's columns. */
function* batchesOf(text: Text, known: ReadonlySet<string>): Generator<Batch, undefined> {
  let [rows, before, length]: [unknown[], number, number] = [[], 0, 0];
  // Most files are one small, valid value, and cutting them up would cost half as much again.
  const whole = text.isWhole ? parse(text.head.toString()) : undefined;
  if (whole !== undefined && !(whole instanceof SyntaxError)) {
    rows = [...rowsIn(whole, known)];
  } else {
    for (const piece of jsonPieces(text.chunks())) {
      for (const row of rowsIn(parsePiece(piece), known)) rows.push(row);
      length += piece.json.length;
      if (length < CHUNK_BYTES || rows.length === 0) continue;
      yield batchOf(rows, before);
      [rows, before, length] = [[], before + rows.length, 0];
    }
  }
  if (rows.length > 0) yield batchOf(rows, before);
}

/** Python writes NaN and Infinity, which JSON lacks, and people leave a comma after the last item. */
const LAPSES = /NaN|-?Infinity|,(?=\s*[\]}])/;
/** As a double, such an integer would lose its last digits. */
const LONG_INTEGER = /(?<![\d.eE+-])-?\d{16,}(?![\d.eE])/;

/** Quotes and escapes are matched one by one, since a pattern for a whole string overflows on a long one. */
function replaceOutsideStrings(json: string, pattern: RegExp, replace: (match: string) => string): string {
  let [result, from, inString] = ['', 0, false];
  for (const { 0: match, index } of json.matchAll(new RegExp(`\\\\["\\\\]|"|${pattern.source}`, 'g'))) {
    if (match === '"') inString = !inString;
    if (inString || match === '"' || match.startsWith('\\')) continue;
    result += json.slice(from, index) + replace(match);
    from = index + match.length;
  }
  return result + json.slice(from);
}

function parsePiece({ json, line }: Piece): unknown {
  let value = parse(json);
  if (!(value instanceof SyntaxError)) return value;
  const mended = replaceOutsideStrings(json, LAPSES, (lapse) =>
    lapse === ',' ? ' ' : lapse === 'NaN' ? 'null' : `"${lapse}"`,
  );
  value = parse(mended);
  if (!(value instanceof SyntaxError)) return value;
  const position = /at position (\d+)/.exec(messageOf(value))?.[1];
  const lines = mended.slice(0, Number(position ?? 0)).split('\n').length - 1;
  const cause = messageOf(value)
    .replace(/ in JSON at position.*| is not valid JSON/s, '')
    .replace(/\s+/g, ' ');
  throw new UnreadableFile(
    `It is not valid JSON ${position ? 'on' : 'from'} line ${line() + lines} (${cause}). Mend it, or export it again.`,
  );
}

function parse(json: string): unknown {
  try {
    const value: unknown = JSON.parse(json);
    if (!losesDigits(value, 1)) return value;
    return JSON.parse(replaceOutsideStrings(json, LONG_INTEGER, (digits) => `"${digits}"`));
  } catch (error) {
    if (error instanceof SyntaxError) return error;
    throw error;
  }
}

/** It also checks the depth, so that nothing later can overflow the stack. */
function losesDigits(value: unknown, depth: number): boolean {
  if (typeof value === 'number') return Math.abs(value) > Number.MAX_SAFE_INTEGER;
  if (typeof value !== 'object' || value === null) return false;
  if (depth > LIMITS.jsonDepth) throw tooDeep();
  let loses = false;
  if (Array.isArray(value))
    for (let at = 0; at < value.length; at++) loses = losesDigits(value[at], depth + 1) || loses;
  else for (const key in value) loses = losesDigits((value as JsonObject)[key], depth + 1) || loses;
  return loses;
}

function batchOf(rows: readonly unknown[], before: number): Batch {
  const keys = new Set<string>();
  // Rows mostly have the keys of the row before, in its order, which is quicker to see than to look each up.
  const last: string[] = [];
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index];
    if (!isObject(row)) {
      throw new UnreadableFile(
        `Row ${before + index + 1} is not a JSON object. Save one object for each row.`,
      );
    }
    let place = 0;
    for (const key in row) {
      if (last[place] !== key) keys.add(key);
      last[place++] = key;
    }
  }
  return { rows: rows as JsonObject[], keys: [...keys] };
}

function write(writer: RowWriter, fields: readonly string[], { rows, keys }: Batch): void {
  const byKey = groupBy(keys, columnKey);
  const spellings = fields.map((field) => byKey.get(columnKey(field)) ?? []);
  writer.expect(spellings.map((names) => names.length > 0));
  for (const row of rows) {
    writer.beginRow();
    for (let field = 0; field < spellings.length; field++) {
      const names = spellings[field] as string[];
      let value: unknown;
      for (let name = 0; name < names.length; name++) value ??= row[names[name] as string];
      if (names.length === 0) writer.absent(field);
      else if (typeof value === 'number') writer.number(value);
      else if (typeof value === 'string') writer.text(value);
      else writer.text(value === null || value === undefined ? '' : JSON.stringify(value));
    }
    writer.endRow();
  }
}
