import { isAscii, isUtf8 } from 'node:buffer';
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

/**
 * Unless an encoding is declared, it may be stored as UTF-8, UTF-16 or Windows-1252, or as UTF-8 with
 * some words in Windows-1252. A byte-order mark overrules the declaration.
 */
export function textOf(bytes: Bytes, encoding?: string): Text {
  const declared = encoding !== undefined && !hasMark(bytes) ? encoding : undefined;
  const read = (): Iterable<Buffer> => (declared ? fromDeclared(bytes, declared) : utf8Chunks(bytes));
  if (bytes.size > CHUNK_BYTES) {
    const [head = Buffer.alloc(0)] = read();
    return { head, isWhole: false, chunks: read };
  }
  const whole = bytes.read(0, bytes.size);
  const chunks = !declared && isAscii(whole) && !whole.includes(0) ? [whole] : [...read()];
  return { head: chunks[0] ?? Buffer.alloc(0), isWhole: true, chunks: () => chunks };
}

const hasMark = (bytes: Bytes): boolean => /^(efbbbf|fffe|feff)/.test(bytes.read(0, 3).toString('hex'));

export const isBlank = (bytes: Bytes): boolean =>
  bytes.size < 64 && bytes.read(0, 64).toString().trim() === '';

/** Text in another code page is next to never valid UTF-8, so the declaration is then most likely wrong. */
export function looksLikeUtf8(bytes: Bytes, encoding: string): boolean {
  if (hasMark(bytes) || new TextDecoder(encoding).encoding.startsWith('utf-')) return false;
  const [head] = inWholeCharacters(bytes, 0);
  return head !== undefined && isUtf8(head) && !isAscii(head);
}

const holdsZero = (place: string): UnreadableFile =>
  new UnreadableFile(
    `It is binary or damaged: ${place} holds a zero byte. Save it as CSV, JSON, Parquet or xlsx.`,
  );

function* fromDeclared(bytes: Bytes, encoding: string): Generator<Buffer> {
  const fault = `It is not valid ${encoding}, the encoding of its source. Mend the source's \`encoding\`, or export it again.`;
  const chunks =
    new TextDecoder(encoding).encoding === 'windows-1252'
      ? fromWindows1252(bytes)
      : decoded(bytes, encoding, fault);
  for (const chunk of chunks) {
    if (chunk.includes(0)) throw holdsZero('it');
    yield chunk;
  }
}

const asWindows1252 = (latin1: string): string =>
  latin1.replace(/[\x80-\x9f]/g, (char) => WINDOWS_1252.charAt(char.charCodeAt(0) - 0x80));

function* fromWindows1252(bytes: Bytes): Generator<Buffer> {
  for (const chunk of chunksOf(bytes)) yield Buffer.from(asWindows1252(chunk.toString('latin1')));
}

function* utf8Chunks(bytes: Bytes): Generator<Buffer> {
  const order = utf16Order(bytes.read(0, 4));
  let start = 0;
  if (!order && bytes.read(0, UTF8_MARK.length).equals(UTF8_MARK)) start = UTF8_MARK.length;
  const fault = 'It starts as UTF-16 but is cut short or damaged. Export it again.';
  for (const chunk of order ? decoded(bytes, order, fault) : inWholeCharacters(bytes, start)) {
    const lineAt = (offset: number): number => lineOf(bytes, start + offset);
    const zero = chunk.indexOf(0);
    if (zero >= 0) throw holdsZero(order ? 'it' : `line ${lineAt(zero)}`);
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
    const read = asWindows1252(run);
    if (!ANOTHER_CODE_PAGE.test(stored.charAt(at - 1) + read + stored.charAt(at + run.length))) return read;
    throw new UnreadableFile(
      `Line ${lineAt(at)} is in an encoding other than UTF-8, UTF-16 or Windows-1252. Give the source its \`encoding\`, or save the file as UTF-8.`,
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

function* decoded(bytes: Bytes, encoding: string, fault: string): Generator<Buffer> {
  const decoder = new TextDecoder(encoding, { fatal: true });
  const decode = (chunk?: Buffer): Buffer => {
    try {
      return Buffer.from(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch {
      throw new UnreadableFile(fault);
    }
  };
  for (const chunk of chunksOf(bytes)) yield decode(chunk);
  yield decode();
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
