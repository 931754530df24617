import type { Text } from '../text/encoding.ts';
import { isJsonLines } from './json-lines.ts';

const SEARCH_BYTES = 2 ** 16;

const COMMENTS = /^(?:\s*(?:(?:\/\/|#)[^\r\n]*[\r\n]|\/\*[\s\S]*?\*\/))+/;
/** With the words that a chat or a page of notes puts before it. */
const OPENING_FENCE = /^(?:(?![ \t]*[{[])[^\n]*\n){0,10}? *```[\w ]*\r?\n/;
const CLOSING_FENCE = /(?<=[\]}\n] {0,3})```(?![\s\S]*```)[^{]*$/;
const JSON_START = /^\s*(\{|\[\s*([[\]{"\d/-]|null|$))/;

/** If text is JSON, gives it without the comments above it or the Markdown fence round it. Its lines keep their numbers. */
export function asJson(text: Text): Text | undefined {
  const start = text.head.toString('latin1', 0, SEARCH_BYTES);
  if (JSON_START.test(start)) return text;
  const fence = OPENING_FENCE.exec(start)?.[0] ?? '';
  const preamble = fence + (COMMENTS.exec(start.slice(fence.length))?.[0] ?? '');
  if (!JSON_START.test(start.slice(preamble.length))) {
    return /\n\{/.test(start) && isJsonLines(text) ? text : undefined;
  }

  const blanked = (chunk: Buffer): Buffer =>
    Buffer.concat([Buffer.from(preamble.replace(/[^\n]/g, '')), chunk.subarray(preamble.length)]);
  const unfenced = (chunk: Buffer): Buffer => {
    const from = Math.max(0, chunk.length - SEARCH_BYTES);
    const closing = fence && CLOSING_FENCE.exec(chunk.toString('latin1', from));
    return closing ? chunk.subarray(0, from + closing.index) : chunk;
  };
  function* chunks(): Generator<Buffer> {
    let last: Buffer | undefined;
    for (const chunk of text.chunks()) {
      if (last && chunk.length >= SEARCH_BYTES) {
        yield last;
        last = chunk;
      } else {
        last = last ? Buffer.concat([last, chunk]) : blanked(chunk);
      }
    }
    if (last) yield unfenced(last);
  }
  const [head = text.head] = chunks();
  return { head, isWhole: text.isWhole, chunks };
}
