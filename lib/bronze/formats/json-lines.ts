import { inMib, LIMITS } from '../limits.ts';
import type { Text } from '../text/encoding.ts';
import { UnreadableFile } from '../unreadable.ts';
import { jsonPieces } from './json-pieces.ts';
import { isObject, parseJson } from './json-values.ts';

const LF = 10;
const SAMPLE = { bytes: 2 ** 20, lines: 20 };

/** What Kafka Connect writes after a delete. It says nothing that the delete did not. */
const TOMBSTONE = 'null';

/** A line of JSON Lines that holds no row. It is quarantined. */
export class BadLine {
  readonly line: number;
  readonly text: string;

  constructor(line: number, text: string) {
    this.line = line;
    this.text = text;
  }
}

const isWhole = (line: string): boolean =>
  line.startsWith('{') && !(parseJson(line, false) instanceof SyntaxError);

/** Whether text has a value on each line, though some lines may be spoilt, the first one too. */
export function isJsonLines({ head, isWhole: isAll }: Text): boolean {
  const lines: string[] = [];
  for (let at = 0; at < Math.min(head.length, SAMPLE.bytes) && lines.length < SAMPLE.lines; ) {
    const end = head.indexOf(LF, at);
    if (end < 0 && (!isAll || lines.length === 0)) break;
    const line = head.toString('utf8', at, end < 0 ? head.length : end).trimEnd();
    if (line && line !== TOMBSTONE) lines.push(line);
    at = end < 0 ? head.length : end + 1;
  }
  const [first = '', ...rest] = lines;
  if (rest.length === 0) return isWhole(first) && /^null\r?$/m.test(head.toString('latin1', 0, SAMPLE.bytes));
  if (rest.includes(',')) return false;
  // The lines within a value that spans several are indented, or close it.
  if (isWhole(first) && !rest.some((line) => /^[\s\]}]/.test(line))) return true;
  return 2 * lines.filter(isWhole).length >= lines.length;
}

/** Each line that is not empty, with its number. */
export function* linesOf(chunks: Iterable<Buffer>): Generator<[text: string, line: number]> {
  let [rest, line] = ['', 0];
  for (const chunk of chunks) {
    const [first = '', ...others] = chunk.toString().split('\n');
    const lines = [rest + first, ...others];
    rest = lines.pop() ?? '';
    for (const text of lines) {
      line++;
      if (text.trim() !== '') yield [text, line];
    }
    if (rest.length > LIMITS.jsonValueBytes) {
      throw new UnreadableFile(
        `Line ${line + 1} is longer than ${inMib(LIMITS.jsonValueBytes)}. Put each row on a line of its own.`,
      );
    }
  }
  if (rest.trim() !== '') yield [rest, line + 1];
}

const holdsRows = (value: unknown): boolean =>
  Array.isArray(value) ? value.every(isObject) : isObject(value) && !(value instanceof SyntaxError);

/** The objects and arrays on a line, which may be several: some writers put nothing between them. */
export function valuesOn(text: string, line: number, exactly: boolean): unknown[] {
  // A long line goes in pieces, which holds it to the limits.
  const value = text.length < LIMITS.rowBytes ? parseJson(text, exactly) : undefined;
  if (value === null) return [];
  if (holdsRows(value)) return [value];
  try {
    const values = Array.from(jsonPieces([Buffer.from(text)]), ({ json }) => parseJson(json, exactly));
    if (values.every(holdsRows)) return values;
  } catch (error) {
    if (!(error instanceof UnreadableFile)) throw error;
  }
  return [new BadLine(line, text)];
}
