import type { ParsedRows } from '../contents.ts';
import type { Field } from '../fields.ts';
import type { RowWriter } from '../spool.ts';
import { aboutValue, type Warning } from '../warnings.ts';
import { ASSUMED_ENCODING, type Text } from './encoding.ts';

const CAUSE = `is not UTF-8, and was read as ${ASSUMED_ENCODING}. Give the source \`encoding: '${ASSUMED_ENCODING}'\` if that is right, and else the file's own, such as 'windows-1250'. Or save it as UTF-8.`;

/** For a text that has been read. `cellWith` finds the row and the column of a word. */
export function encodingWarning(text: Text, cellWith?: (word: string) => Cell | undefined): Warning[] {
  const assumed = text.assumed?.();
  if (!assumed) return [];
  const { line, word } = assumed;
  const cell = cellWith?.(word);
  const subject = cell ? aboutValue(cell.column, cell.row, word) : `Line ${line}: "${word}"`;
  return [{ check: 'doubtful', count: 1, message: `${subject} ${CAUSE}` }];
}

/** The rows that `read` finds in a text, with that warning among theirs. */
export function withEncodingWarning(text: Text, read: () => ParsedRows | undefined): ParsedRows | undefined {
  const rows = read();
  return (
    rows && {
      ...rows,
      writeTo: (writer, fields) => [
        ...rows.writeTo(writer, fields),
        ...encodingWarning(text, (word) => firstCellWith(word, read(), fields)),
      ],
    }
  );
}

class Cell {
  readonly column: string;
  readonly row: number;
  constructor(column: string, row: number) {
    this.column = column;
    this.row = row;
  }
}

/** Parses the rows again, as far as that cell. Undefined if the word is in no column that is read. */
function firstCellWith(
  word: string,
  rows: ParsedRows | undefined,
  fields: readonly Field[],
): Cell | undefined {
  let [row, place] = [0, 0];
  const beginRow = (): void => {
    [row, place] = [row + 1, 0];
  };
  const text = (cell: string): void => {
    if (cell.includes(word)) throw new Cell(fields[place]?.name ?? '', row);
    place++;
  };
  const skip = (): void => text('');
  const finder: RowWriter = {
    ...{ beginRow, badLine: beginRow, text, asWritten: text, number: skip, absent: skip },
    bytes: (line, start, end) => text(line.toString('utf8', start, end)),
    expect() {},
    endRow() {},
  };
  try {
    rows?.writeTo(finder, fields);
    return undefined;
  } catch (found) {
    if (found instanceof Cell) return found;
    throw found;
  }
}
