import { messageOf } from '../../errors.ts';
import { CHUNK_BYTES } from '../bytes.ts';
import type { Expected, ParsedRows } from '../contents.ts';
import type { KnownNames } from '../fields.ts';
import type { Text } from '../text/encoding.ts';
import { UnreadableFile } from '../unreadable.ts';
import { nestedNames } from './json-columns.ts';
import { BadLine, isJsonLines, linesOf, valuesOn } from './json-lines.ts';
import { type JsonSlice, jsonPieces } from './json-pieces.ts';
import type { JsonShape } from './json-records.ts';
import { type Batch, batchOf, rowWriting } from './json-rows.ts';
import { shapeOf } from './json-shapes.ts';
import { mayBeRespelled, parseJson, parseStrictly, repairJson } from './json-values.ts';

/** About a chunk of a file's top-level values. Each call parses them anew. */
type Run = (exactly: boolean) => readonly unknown[];

/** Reads an array of objects, JSON Lines, one object, or rows in a wrapper. Undefined if there are no rows. */
export function readJson(text: Text, expected: Expected): ParsedRows | undefined {
  const runs = runsOf(text);
  let shape: JsonShape | undefined;
  let before = 0;
  let last: Run | undefined;

  function parsed(run: Run, exactly: boolean): Batch {
    const { comment } = expected;
    const values = comment
      ? run(exactly).filter((each) => !(each instanceof BadLine && each.text.startsWith(comment)))
      : run(exactly);
    shape ??= shapeOf(values, expected);
    const rows = shape.rowsIn(values, run === last);
    last = run;
    return batchOf(rows, expected.known, before);
  }

  // The first run that has rows tells the file's columns.
  for (let next = runs.next(); !next.done; next = runs.next()) {
    const [firstRun, first] = [next.value, parsed(next.value, false)];
    if (first.items.length === 0) continue;
    return {
      columns: first.columns.map(({ name }) => name),
      lines: shape?.valuesAreRows && !shape.warnings ? {} : undefined,
      nestedColumns: () => nestedNames(first.rows[0] ?? {}),
      writeTo(writer, fields) {
        const writing = rowWriting(writer, fields);
        // Few files have a number in a column that keeps its digits, and keeping them takes longer.
        let exactly = false;
        const write = (run: Run, batch = parsed(run, exactly)): void => {
          const again = !exactly && writing.needsDigits(batch);
          exactly ||= again;
          writing.write(again ? parsed(run, true) : batch);
          before += batch.items.length;
        };
        write(firstRun, first);
        for (const run of runs) write(run);
        return [...(shape?.warnings ?? []), ...writing.warnings()];
      },
    };
  }
  shape?.confirmEmpty?.();
  return undefined;
}

/** Rows that a dataset has made itself. */
export function recordsOf(rows: readonly object[], known: KnownNames): ParsedRows {
  const batch = batchOf(rows, known, 0);
  return {
    columns: batch.columns.map(({ name }) => name),
    writeTo(writer, fields) {
      rowWriting(writer, fields).write(batch);
      return [];
    },
  };
}

/** The values at the top of a file, and the items of those that are arrays. Lines that are not JSON are left out. */
export function* valuesIn(text: Text): Generator<unknown> {
  for (const run of runsOf(text))
    yield* run(false)
      .flat()
      .filter((value) => !(value instanceof BadLine));
}

function* runsOf(text: Text): Generator<Run, undefined> {
  // Most files are one small, valid value, and cutting them up would cost half as much again.
  const json = text.isWhole ? text.head.toString() : '';
  const whole = json && parseStrictly(json, false);
  if (json && !(whole instanceof SyntaxError)) {
    yield (exactly) => [exactly && mayBeRespelled(json) ? parseStrictly(json, true) : whole];
  } else if (isJsonLines(text)) {
    for (const lines of inChunks(linesOf(text.chunks()), ([line]) => line.length)) {
      yield (exactly) => lines.flatMap(([line, number]) => valuesOn(line, number, exactly));
    }
  } else {
    for (const pieces of inChunks(jsonPieces(text.chunks()), (piece) => piece.json.length)) {
      yield (exactly) => pieces.map((piece) => parsePiece(piece, exactly));
    }
  }
}

function* inChunks<T>(items: Iterable<T>, lengthOf: (item: T) => number): Generator<T[]> {
  let [held, length]: [T[], number] = [[], 0];
  for (const item of items) {
    held.push(item);
    length += lengthOf(item);
    if (length < CHUNK_BYTES) continue;
    yield held;
    [held, length] = [[], 0];
  }
  if (held.length > 0) yield held;
}

function parsePiece({ json, line }: JsonSlice, exactly: boolean): unknown {
  const value = parseJson(json, exactly);
  if (!(value instanceof SyntaxError)) return value;
  const mended = repairJson(json);
  const message = messageOf(parseJson(mended, false));
  const position = /at position (\d+)/.exec(message)?.[1];
  const lines = mended.slice(0, Number(position ?? 0)).split('\n').length - 1;
  const cause = /^\s*\/[/*]/m.test(mended)
    ? 'it holds a comment'
    : message.replace(/ in JSON at position.*| is not valid JSON/s, '').replace(/\s+/g, ' ');
  throw new UnreadableFile(
    `It is not valid JSON ${position ? 'on' : 'from'} line ${line() + lines} (${cause}). Mend it, or export it again.`,
  );
}
