import type { SourceDefinition, Unpack } from '../../../index.ts';

/** One row for each distinct word and letter of a file, with how often it occurs there. */
export const tokens: SourceDefinition = {
  verbatim: false,
  required: ['kind', 'token', 'count'],
  requiredAny: ['token'],
  fields: ['kind', 'token', 'count'],
  columns: { kind: 'string', token: { type: 'string', verbatim: true }, count: 'long' },
};

const WORD = /[\p{L}\p{M}\p{N}]+/gu;
const LETTER = /\p{L}/gu;
const PIECE_BYTES = 2 ** 20;

/** Every text file is prose here, whatever else it looks like. */
export const countTokens: Unpack = (utf8) => {
  const words = new Map<string, number>();
  for (const piece of pieces(utf8)) tally(words, piece.toLowerCase().normalize('NFC').match(WORD), 1);
  const letters = new Map<string, number>();
  for (const [word, count] of words) tally(letters, word.match(LETTER), count);
  const rows = (kind: string, counts: ReadonlyMap<string, number>): object[] =>
    [...counts].map(([token, count]) => ({ kind, token, count }));
  return { tokens: [...rows('word', words), ...rows('letter', letters)] };
};

function tally(counts: Map<string, number>, found: readonly string[] | null, times: number): void {
  for (const token of found ?? []) counts.set(token, (counts.get(token) ?? 0) + times);
}

/** A file may be longer than a string can be. It is cut at white space, which no word spans. */
function* pieces(utf8: Buffer): Generator<string> {
  for (let start = 0, end = 0; start < utf8.length; start = end) {
    end = start + PIECE_BYTES;
    while ((utf8[end] ?? 0) > 0x20) end++;
    yield utf8.toString('utf8', start, end);
  }
}
