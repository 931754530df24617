import { appendFileSync } from 'node:fs';
import { CHUNK_BYTES } from './bytes.ts';
import { inMib, LIMITS } from './limits.ts';
import { escaped, type LineFile, selectLines } from './line-file.ts';
import { cleaned } from './text/cleaning.ts';
import { UnreadableFile } from './unreadable.ts';

const [TAB, LF, SPACE, TILDE, POINT, ZERO] = [9, 10, 32, 126, 46, 48];
/** Leaves room for escapes in a row of the greatest length. */
const MAX_LINE_BYTES = 2 * LIMITS.rowBytes;

/** After the fields comes this column. For a line that is no row, it has the line's number and text as JSON. */
export const BAD_LINE = '_bad_line';
const MAX_BAD_LINE_LENGTH = 10_000;

/** Takes the rows of one table, cell by cell in the order of the source's fields. */
export interface RowWriter {
  /** Says which fields the coming rows have columns for. */
  expect(present: readonly boolean[]): void;
  beginRow(): void;
  /** Text of UTF-8 with no spaces round it. */
  bytes(text: Buffer, start: number, end: number): void;
  text(text: string): void;
  /** Text that is neither trimmed nor normalised, and that is a value even if it is empty. */
  asWritten(text: string): void;
  number(value: number): void;
  /** Stands in for a column that the table lacks. */
  absent(field: number): void;
  endRow(): void;
  /** In place of a row, a line that is none. */
  badLine(line: number, text: string): void;
}

/** Copies all the parsed files of a source into scratch files of lines. */
export interface Spool {
  /** `constants` has, for each field, the text that it takes in a table that lacks it. */
  writer(file: number, constants: readonly string[], onExpect: RowWriter['expect']): RowWriter;
  /** SELECTs of `_file`, `_row` and the fields, which between them give every row. */
  close(): string[];
}

export function spool(newPath: () => string, sourceFields: readonly string[]): Spool {
  const fields = [...sourceFields, BAD_LINE];
  const badLineField = sourceFields.length;
  // Even an empty cell costs DuckDB time, so lines have only the fields seen so far. A new field begins a new file.
  let file: LineFile = { path: newPath(), has: fields.map(() => false), longestLine: 0, hasEscapes: false };
  const files = [file];
  let buffer = Buffer.allocUnsafe(2 ** 16);
  /** The end of the last whole row. A file that fails halfway through a row leaves no trace of that row. */
  let complete = 0;
  let at = 0;

  function flush(): void {
    if (complete > 0) appendFileSync(file.path, buffer.subarray(0, complete));
    complete = 0;
  }

  function widen(needed: readonly boolean[]): void {
    const has = file.has.map((had, field) => had || needed[field] === true);
    if (has.every((each, field) => each === file.has[field])) return;
    flush();
    file = { path: newPath(), has, longestLine: 0, hasEscapes: false };
    files.push(file);
  }

  function makeRoom(bytes: number): void {
    if (at + bytes > buffer.length) buffer = Buffer.concat([buffer.subarray(0, at)], 2 * (at + bytes));
  }

  function putDigits(value: number): void {
    let digits = 1;
    for (let bound = 10; bound <= value; bound *= 10) digits++;
    makeRoom(digits + 1);
    const target = buffer;
    const start = at;
    for (let place = start + digits - 1, rest = value | 0; place >= start; place--) {
      const tens = (rest / 10) | 0;
      target[place] = ZERO + rest - tens * 10;
      rest = tens;
    }
    target[start + digits] = TAB;
    at = start + digits + 1;
  }

  function putBytes(text: Buffer, start: number, end: number): void {
    makeRoom(end - start + 1);
    const target = buffer;
    let to = at;
    for (let from = start; from < end; from++) {
      const byte = text[from] as number;
      if (byte < SPACE || byte > TILDE) {
        putCleaned(text.toString('utf8', start, end));
        return;
      }
      target[to++] = byte;
    }
    target[to] = TAB;
    at = to + 1;
  }

  /** Puts text that is all printable ASCII, and says whether it was. */
  function putPlain(text: string): boolean {
    makeRoom(text.length + 1);
    const target = buffer;
    let to = at;
    for (let from = 0; from < text.length; from++) {
      const code = text.charCodeAt(from);
      if (code < SPACE || code > TILDE) return false;
      target[to++] = code;
    }
    target[to] = TAB;
    at = to + 1;
    return true;
  }

  function putText(text: string): void {
    const trimmed = text.trim();
    if (!putPlain(trimmed)) putCleaned(trimmed);
  }

  function putCleaned(written: string): void {
    const text = cleaned(written);
    if (text === '') putText('');
    else putAsWritten(text);
  }

  function putAsWritten(written: string): void {
    if (written !== '' && putPlain(written)) return;
    let text = written;
    if (/^$|\p{Cc}/u.test(text))
      [text, file.hasEscapes] = [escaped(text.replace(/\p{Cs}/gu, '\ufffd')), true];
    makeRoom(Buffer.byteLength(text) + 1);
    at += buffer.write(text, at);
    buffer[at++] = TAB;
  }

  /** Spells it as `String` does, and a number of up to three decimals several times faster. */
  function putNumber(value: number): void {
    const thousandths = Math.round(value * 1000);
    const isPlain = value >= 0 && value < 2 ** 31 && thousandths / 1000 === value;
    if (!isPlain) {
      putText(String(value));
      return;
    }
    putDigits(Math.floor(value));
    if (Number.isInteger(value)) return;
    // The point takes the place of a leading 1, which keeps the zeros that follow it.
    const point = --at;
    putDigits(1000 + (thousandths % 1000));
    buffer[point] = POINT;
    while (buffer[at - 2] === ZERO) buffer[--at - 1] = TAB;
  }

  function endRow(row: number): void {
    if (at - complete > MAX_LINE_BYTES) {
      throw new UnreadableFile(`Row ${row} is longer than ${inMib(LIMITS.rowBytes)}. Shorten it.`);
    }
    buffer[at - 1] = LF;
    file.longestLine = Math.max(file.longestLine, at - complete);
    complete = at;
    if (complete > CHUNK_BYTES) flush();
  }

  return {
    writer(fileId, constants, onExpect) {
      const id = Buffer.from(String(fileId));
      let row = 0;
      const beginRow = (): void => {
        at = complete;
        putBytes(id, 0, id.length);
        putDigits(++row);
      };
      return {
        expect(present) {
          onExpect(present);
          widen(present.map((has, field) => has || constants[field] !== ''));
        },
        beginRow,
        bytes: putBytes,
        text: putText,
        asWritten: putAsWritten,
        number: putNumber,
        absent(field) {
          if (file.has[field]) putText(constants[field] ?? '');
        },
        endRow() {
          if (file.has[badLineField]) putText('');
          endRow(row);
        },
        badLine(line, text) {
          widen(fields.map((field) => field === BAD_LINE));
          beginRow();
          for (const has of file.has.slice(0, badLineField)) if (has) putText('');
          putAsWritten(JSON.stringify({ line, text: text.slice(0, MAX_BAD_LINE_LENGTH).trimEnd() }));
          endRow(row);
        },
      };
    },

    close() {
      flush();
      return files.filter((each) => each.longestLine > 0).map((each) => selectLines(each, fields));
    },
  };
}
