import { isAscii, isUtf8 } from 'node:buffer';
import { type Bytes, CHUNK_BYTES, chunksOf } from '../bytes.ts';
import { UnreadableFile } from '../unreadable.ts';

/** What bytes are read as if they are not UTF-8 and their source declares no encoding. */
export const ASSUMED_ENCODING = 'windows-1252';

/** The first word that was read in the assumed encoding. */
export interface AssumedWord {
  readonly line: number;
  readonly word: string;
}

/** Text in chunks of UTF-8, without a byte-order mark. */
export interface Text {
  /** The first chunk, by which to tell what the text is. */
  readonly head: Buffer;
  /** Whether that is all of it. */
  readonly isWhole: boolean;
  chunks(): Iterable<Buffer>;
  /** Among the chunks that have been read so far. */
  assumed?(): AssumedWord | undefined;
}

/** A byte-order mark overrules the declared encoding. */
export function textOf(bytes: Bytes, declared?: string): Text {
  const encoding = hasMark(bytes) || declared === undefined ? utf16Order(bytes.read(0, 4)) : declared;
  const fault =
    encoding === declared
      ? `It is not valid ${encoding}, the encoding of its source. Mend the source's \`encoding\`, or export it again.`
      : 'It starts as UTF-16 but is cut short or damaged. Export it again.';
  let first: AssumedWord | undefined;
  const read = (): Iterable<Buffer> =>
    withoutZeros(
      encoding ? decoded(bytes, encoding, fault) : utf8Chunks(bytes, (word) => (first ??= word())),
    );
  const assumed = (): AssumedWord | undefined => first;
  if (bytes.size > CHUNK_BYTES) {
    const [head = Buffer.alloc(0)] = read();
    return { head, isWhole: false, chunks: read, assumed };
  }
  const chunks = [...read()];
  return { head: chunks[0] ?? Buffer.alloc(0), isWhole: true, chunks: () => chunks, assumed };
}

const hasMark = (bytes: Bytes): boolean => /^(efbbbf|fffe|feff)/.test(bytes.read(0, 3).toString('hex'));

/** Told by the mark, or by the zero half of the first two characters. */
function utf16Order([a, b, c, d]: Buffer): string | undefined {
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return 'utf-16be';
  return undefined;
}

function* decoded(bytes: Bytes, encoding: string, fault: string): Generator<Buffer> {
  const decoder = new TextDecoder(encoding, { fatal: true });
  try {
    for (const chunk of chunksOf(bytes)) yield Buffer.from(decoder.decode(chunk, { stream: true }));
    yield Buffer.from(decoder.decode());
  } catch (error) {
    throw error instanceof TypeError ? new UnreadableFile(fault) : error;
  }
}

/** Files that were joined end to end may mix the two encodings, so each run of bytes beyond ASCII is taken alone. */
function* utf8Chunks(bytes: Bytes, onAssumed: (word: () => AssumedWord) => void): Generator<Buffer> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  for (let start = hasMark(bytes) ? 3 : 0; start < bytes.size; ) {
    const chunk = wholeCharactersFrom(bytes, start);
    const decode = (run: string, at: number): string => {
      const stored = Buffer.from(run, 'latin1');
      if (isUtf8(stored)) return stored.toString();
      decoder ??= new TextDecoder(ASSUMED_ENCODING);
      // Unless it streams, Node 20 reads this encoding as Latin-1.
      const text = decoder.decode(stored, { stream: true });
      onAssumed(() => ({ line: lineOf(chunksOf(bytes, 0, start + at)), word: wordAt(chunk, at) }));
      return text;
    };
    yield isUtf8(chunk) ? chunk : Buffer.from(chunk.toString('latin1').replace(/[\x80-\xff]+/g, decode));
    start += chunk.length;
  }
}

function wholeCharactersFrom(bytes: Bytes, start: number): Buffer {
  const chunk = bytes.read(start, CHUNK_BYTES);
  if (start + chunk.length === bytes.size) return chunk;
  const cut = chunk.findLastIndex((byte) => byte < 0x80) + 1 || chunk.findLastIndex((byte) => byte >= 0xc0);
  return cut > 0 ? chunk.subarray(0, cut) : chunk;
}

function wordAt(chunk: Buffer, at: number): string {
  const before = /\w*$/.exec(chunk.toString('latin1', Math.max(0, at - 20), at))?.[0];
  const rest = /^[\w\x80-\xff]*/.exec(chunk.toString('latin1', at, at + 20))?.[0];
  return new TextDecoder(ASSUMED_ENCODING).decode(Buffer.from(`${before}${rest}`, 'latin1'), {
    stream: true,
  });
}

function* withoutZeros(chunks: Iterable<Buffer>): Generator<Buffer> {
  let line = 1;
  let previous: Buffer | undefined;
  for (const chunk of chunks) {
    if (previous) line += lineFeedsIn(previous);
    const zero = chunk.indexOf(0);
    if (zero >= 0) {
      throw new UnreadableFile(
        `It is binary or damaged: line ${line + lineFeedsIn(chunk.subarray(0, zero))} holds a zero byte. Save it as CSV, JSON, Parquet or xlsx.`,
      );
    }
    previous = chunk;
    yield chunk;
  }
}

export const isBlank = (bytes: Bytes): boolean =>
  bytes.size < 64 && bytes.read(0, 64).toString().trim() === '';

/** Text in another code page is next to never valid UTF-8, so the declaration is then most likely wrong. */
export function looksLikeUtf8(bytes: Bytes, encoding: string): boolean {
  if (hasMark(bytes) || new TextDecoder(encoding).encoding.startsWith('utf-')) return false;
  const head = wholeCharactersFrom(bytes, 0);
  return isUtf8(head) && !isAscii(head);
}

function lineOf(before: Iterable<Buffer>): number {
  let line = 1;
  for (const chunk of before) line += lineFeedsIn(chunk);
  return line;
}

export function lineFeedsIn(text: Buffer): number {
  let count = 0;
  for (let at = text.indexOf(10); at >= 0; at = text.indexOf(10, at + 1)) count++;
  return count;
}
