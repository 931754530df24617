import { isUtf8 } from 'node:buffer';
import { type Bytes, CHUNK_BYTES, chunksOf } from '../bytes.ts';
import { UnreadableFile } from '../unreadable.ts';

const UTF8_MARK = Buffer.from('\ufeff');

/** What Windows-1252 has at 0x80 to 0x9f. Node 20's own decoder treats them as Latin-1. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** What text in another code page looks like as Windows-1252: gaps, runs of accents, or signs within a word. */
const ANOTHER_CODE_PAGE = /[\x81\x8d\x8f\x90\x9dƒ]|[¡-ÿ]{4}|[A-Za-z][‚„†‡ˆ‰Š‹ŒŽŸ˜›][a-z]/;

/** Text in chunks of UTF-8, without a byte-order mark. */
export interface Text {
  /** The first chunk, by which to tell what the text is. */
  readonly head: Buffer;
  /** Whether that is all of it. */
  readonly isWhole: boolean;
  chunks(): Iterable<Buffer>;
}

/** It may be stored as UTF-8, UTF-16 or Windows-1252, or as UTF-8 with some words in Windows-1252. */
export function textOf(bytes: Bytes): Text {
  if (bytes.size > CHUNK_BYTES) {
    const [head = Buffer.alloc(0)] = utf8Chunks(bytes);
    return { head, isWhole: false, chunks: () => utf8Chunks(bytes) };
  }
  const chunks = [...utf8Chunks(bytes)];
  return { head: chunks[0] ?? Buffer.alloc(0), isWhole: true, chunks: () => chunks };
}

function* utf8Chunks(bytes: Bytes): Generator<Buffer> {
  const order = utf16Order(bytes.read(0, 4));
  let start = 0;
  if (!order && bytes.read(0, UTF8_MARK.length).equals(UTF8_MARK)) start = UTF8_MARK.length;
  for (const chunk of order ? fromUtf16(bytes, order) : inWholeCharacters(bytes, start)) {
    const lineAt = (offset: number): number => lineOf(bytes, start + offset);
    const zero = chunk.indexOf(0);
    if (zero >= 0) {
      throw new UnreadableFile(
        `It is binary or damaged: ${order ? 'it' : `line ${lineAt(zero)}`} holds a zero byte. Save it as CSV, JSON, Parquet or xlsx.`,
      );
    }
    yield isUtf8(chunk) ? chunk : mended(chunk, lineAt);
    start += chunk.length;
  }
}

function* inWholeCharacters(bytes: Bytes, start: number): Generator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  let position = start;
  for (const chunk of chunksOf(bytes, start)) {
    const text = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    position += chunk.length;
    // Cut after ASCII where possible, so that no run of accents is judged in halves.
    let cut = position < bytes.size ? text.findLastIndex((byte) => byte < 0x80) + 1 : text.length;
    if (cut === 0) cut = text.findLastIndex((byte) => byte >= 0xc0);
    if (cut <= 0) cut = text.length;
    yield text.subarray(0, cut);
    rest = text.subarray(cut);
  }
}

function mended(chunk: Buffer, lineAt: (offset: number) => number): Buffer {
  const stored = chunk.toString('latin1');
  const text = stored.replace(/[\x80-\xff]+/g, (run, at: number) => {
    const bytes = chunk.subarray(at, at + run.length);
    if (isUtf8(bytes)) return bytes.toString();
    const read = run.replace(/[\x80-\x9f]/g, (char) => WINDOWS_1252.charAt(char.charCodeAt(0) - 0x80));
    if (!ANOTHER_CODE_PAGE.test(stored.charAt(at - 1) + read + stored.charAt(at + run.length))) return read;
    throw new UnreadableFile(
      `Line ${lineAt(at)} is in an encoding other than UTF-8, UTF-16 or Windows-1252. Save the file as UTF-8.`,
    );
  });
  return Buffer.from(text);
}

/** Told by the mark, or by the zero half of the first two characters. */
function utf16Order([a, b, c, d]: Buffer): string | undefined {
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return 'utf-16be';
  return undefined;
}

function* fromUtf16(bytes: Bytes, order: string): Generator<Buffer> {
  const decoder = new TextDecoder(order, { fatal: true });
  const decoded = (chunk?: Buffer): Buffer => {
    try {
      return Buffer.from(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch {
      throw new UnreadableFile('It starts as UTF-16 but is cut short or damaged. Export it again.');
    }
  };
  for (const chunk of chunksOf(bytes)) yield decoded(chunk);
  yield decoded();
}

function lineOf(bytes: Bytes, offset: number): number {
  let line = 1;
  for (const chunk of chunksOf(bytes, 0, offset)) line += lineFeedsIn(chunk);
  return line;
}

export function lineFeedsIn(text: Buffer): number {
  let count = 0;
  for (let at = text.indexOf(10); at >= 0; at = text.indexOf(10, at + 1)) count++;
  return count;
}
