import { CHUNK_BYTES } from '../bytes.ts';
import { inMib, LIMITS } from '../limits.ts';
import { lineFeedsIn } from '../text/encoding.ts';
import { UnreadableFile } from '../unreadable.ts';

const [SPACE, QUOTE, COMMA, BACKSLASH] = [32, 34, 44, 92];
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [91, 93, 123, 125];

/** A part of a JSON file that can be parsed alone. */
export interface JsonSlice {
  /** One value, or some of the items of an array, with brackets put round them. */
  readonly json: string;
  /** The line on which it begins. */
  readonly line: () => number;
}

export const tooDeep = (): UnreadableFile =>
  new UnreadableFile(
    `It is JSON nested more than ${LIMITS.jsonDepth} deep. Save one flat object for each row.`,
  );

/**
 * Cuts JSON of any length into its top-level values, and a long array into runs of items, so that
 * neither is ever held whole. It follows only quotes and brackets: parsing the pieces checks the rest.
 */
export function* jsonPieces(chunks: Iterable<Buffer>): Generator<JsonSlice> {
  let held: Buffer[] = [];
  let heldBytes = 0;
  let linesBefore = 0;
  let opening = '';
  const state: Nesting = { depth: 0, values: 0, inArray: false, inString: false, escaped: false };

  for (const chunk of chunks) {
    let start = 0;
    for (let at = 0; at < chunk.length; ) {
      if (state.depth === 0) {
        start = at = skipBetweenValues(chunk, at, () => linesBefore + 1);
        if (at === chunk.length) break;
        state.inArray = chunk[at] === OPEN_ARRAY;
      }
      at = nextCut(chunk, at, state, start + CHUNK_BYTES - heldBytes);
      if (at === chunk.length) break;
      state.values = 0;
      const goesOn = state.depth > 0;
      const text = Buffer.concat([...held, chunk.subarray(start, goesOn ? at : at + 1)]);
      const [before, end] = [linesBefore, at];
      yield {
        json: opening + text.toString() + (goesOn ? ']' : ''),
        line: () => 1 + before + lineFeedsIn(chunk.subarray(0, end)) - lineFeedsIn(text),
      };
      [held, heldBytes, opening, start] = [[], 0, goesOn ? '[' : '', ++at];
    }
    if (state.depth > 0) held.push(chunk.subarray(start));
    heldBytes += state.depth > 0 ? chunk.length - start : 0;
    linesBefore += lineFeedsIn(chunk);
    if (heldBytes > LIMITS.jsonValueBytes || state.values > LIMITS.jsonValues) {
      throw new UnreadableFile(
        `It has a JSON object of more than ${inMib(LIMITS.jsonValueBytes)} or ${LIMITS.jsonValues / 1e6} million values. Save the rows as a bare array, or one on each line.`,
      );
    }
  }
  if (state.depth > 0) {
    const line = 1 + linesBefore - lineFeedsIn(Buffer.concat(held));
    throw new UnreadableFile(`It is cut short: the JSON on line ${line} is never closed. Export it again.`);
  }
}

interface Nesting {
  depth: number;
  /** In the piece so far, roughly. */
  values: number;
  inArray: boolean;
  inString: boolean;
  escaped: boolean;
}

function skipBetweenValues(chunk: Buffer, from: number, firstLine: () => number): number {
  for (let at = from; at < chunk.length; at++) {
    const byte = chunk[at] as number;
    if (byte === OPEN_ARRAY || byte === OPEN_OBJECT) return at;
    // Files that were joined end to end may each have brought a byte-order mark.
    if (byte <= SPACE || byte === COMMA || byte === 0xef || byte === 0xbb || byte === 0xbf) continue;
    const line = firstLine() + lineFeedsIn(chunk.subarray(0, at));
    const what =
      { '/': 'a comment', '#': 'a comment', '`': 'a Markdown fence' }[String.fromCharCode(byte)] ?? 'text';
    throw new UnreadableFile(`Line ${line} has ${what} outside any JSON object or array. Remove it.`);
  }
  return chunk.length;
}

/** The bracket that closes the top-level value or, from `due` on, a comma between its items; else the chunk's end. */
function nextCut(chunk: Buffer, from: number, state: Nesting, due: number): number {
  let { depth, values, inString, escaped } = state;
  let at = from;
  for (const { length } = chunk; at < length; at++) {
    const byte = chunk[at];
    if (inString) {
      if (escaped) escaped = false;
      else if (byte === BACKSLASH) escaped = true;
      else if (byte === QUOTE) inString = false;
    } else if (byte === QUOTE) {
      inString = true;
    } else if (byte === OPEN_ARRAY || byte === OPEN_OBJECT) {
      values++;
      if (++depth > LIMITS.jsonDepth) throw tooDeep();
    } else if (byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) {
      if (--depth === 0) break;
    } else if (byte === COMMA) {
      if (depth === 1 && at >= due && state.inArray) break;
      values++;
    }
  }
  state.depth = depth;
  state.values = values;
  state.inString = inString;
  state.escaped = escaped;
  return at;
}
