import { isUtf8 } from 'node:buffer';
import { appendFileSync } from 'node:fs';
import { MIB } from '../limits.ts';
import { FORMS, type Form, NeedsTolerance } from './piece.ts';

/** DuckDB's readers take twice this. */
const MAX_LINE_BYTES = MIB;
/** A string up to this size is among V8's short-lived objects, which cost nothing to collect. */
const SLICE_BYTES = 120_000;
/** So much is still in the processor's cache when it is written. */
const WRITE_BYTES = 200_000;

/**
 * The lines of one CSV or JSON Lines file. Patterns and text are in Latin-1, a character for each byte.
 * No pattern may match a text in two ways, or a wide line would take for ever to fail.
 */
export interface Grammar {
  readonly lineEnd: string;
  /** Matches the next whole line, whatever is on it. */
  readonly anyLine: string;
  /** Matches a line that is sure to be a row, and whose fields have these forms. */
  line(forms: readonly Form[]): string;
  cell(field: number, form: Form): string;
  /** The cells of a line, each with its field. Undefined if the line is not a plain row. */
  cellsOn(line: string): (readonly [field: number, cell: string])[] | undefined;
  /** Lines without this word have no string that is read as NULL with a warning. @default any may have */
  readonly nulledWord?: string;
  /** Mends what DuckDB would read in another way. */
  normalise?(lines: string): string;
}

/** Lines in a local file. */
export interface Lines {
  readonly path: string;
  readonly rowsBefore: number;
  readonly forms: readonly Form[];
  readonly mayHaveNulled: boolean;
}

/**
 * Copies text into files of about `pieceBytes`, and checks each line on the way. One pattern for the whole
 * line costs a fifth of what testing each cell in SQL does. A field's form widens when a cell needs it to.
 */
export async function* cutIntoLines(
  chunks: AsyncIterable<Buffer>,
  grammar: Grammar,
  firstForms: readonly Form[],
  pieceBytes: number,
  newPath: () => string,
): AsyncGenerator<Lines> {
  const checker = lineChecker(grammar, firstForms);
  let piece = { path: newPath(), rowsBefore: 0, bytes: 0, mayHaveNulled: false };
  const sliceBytes = Math.min(SLICE_BYTES, pieceBytes);
  // Lines that are checked and not yet written, and then the beginning of one.
  const held = Buffer.allocUnsafe(WRITE_BYTES + MAX_LINE_BYTES + sliceBytes);
  let [checked, length] = [0, 0];

  function take(slice: Buffer): void {
    length += slice.copy(held, length);
    const more = checker.check(held.toString('latin1', checked, length));
    checked += more;
    piece.bytes += more;
    if (length - checked > MAX_LINE_BYTES) throw new NeedsTolerance();
    if (checked >= WRITE_BYTES) write();
  }

  function write(): void {
    const lines = held.subarray(0, checked);
    if (!isUtf8(lines)) throw new NeedsTolerance();
    piece.mayHaveNulled ||= lines.includes(grammar.nulledWord ?? '');
    appendFileSync(piece.path, grammar.normalise?.(lines.toString('latin1')) ?? lines, 'latin1');
    held.copyWithin(0, checked, length);
    [checked, length] = [0, length - checked];
  }

  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += sliceBytes) {
      if (piece.bytes >= pieceBytes) {
        write();
        yield { ...piece, forms: checker.forms() };
        piece = { path: newPath(), rowsBefore: checker.rows(), bytes: 0, mayHaveNulled: false };
      }
      take(chunk.subarray(at, at + sliceBytes));
    }
  }
  const isUnended = (): boolean => !isBlank(held.toString('latin1', checked, length));
  if (isUnended()) take(Buffer.from(grammar.lineEnd));
  if (isUnended()) throw new NeedsTolerance();
  write();
  if (piece.bytes > 0) yield { ...piece, forms: checker.forms() };
}

const isBlank = (text: string): boolean => !/[^\r\n]/.test(text);

interface LineChecker {
  /** Checks the whole lines with which a text begins, and gives their length. */
  check(text: string): number;
  rows(): number;
  forms(): Form[];
}

function lineChecker(grammar: Grammar, firstForms: readonly Form[]): LineChecker {
  const forms = [...firstForms];
  const anyLine = new RegExp(grammar.anyLine, 'y');
  const cells = forms.map((_, field) =>
    FORMS.map((form) => new RegExp(`^(?:${grammar.cell(field, form)})$`)),
  );
  let usual = new RegExp(grammar.line(forms), 'y');
  let rows = 0;

  function widenFor(line: string): void {
    const found = grammar.cellsOn(line);
    if (!found) throw new NeedsTolerance();
    const before = forms.join();
    for (const [field, cell] of found) {
      const least = FORMS.indexOf(forms[field] as Form);
      const form = FORMS.find((_, at) => at >= least && cells[field]?.[at]?.test(cell));
      if (!form) throw new NeedsTolerance();
      forms[field] = form;
    }
    if (forms.join() !== before) usual = new RegExp(grammar.line(forms), 'y');
  }

  return {
    rows: () => rows,
    forms: () => [...forms],
    check(text) {
      for (let at = 0; ; rows++) {
        usual.lastIndex = at;
        if (usual.test(text)) {
          at = usual.lastIndex;
          continue;
        }
        anyLine.lastIndex = at;
        const [line] = anyLine.exec(text) ?? [];
        // Empty lines may close a file.
        if (!line || isBlank(text.slice(at))) return at;
        widenFor(line);
        at += line.length;
      }
    },
  };
}
