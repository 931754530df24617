import type { Dialect } from './sql-tokens.ts';

// Iceberg's bucket is a 32-bit Murmur3 hash, for which neither engine has a function. Each word is held in a BIGINT.

/** What the two engines spell differently. */
interface Spelling {
  and(a: string, b: number): string;
  xor(a: string, b: string): string;
  or(a: string, b: string): string;
  shiftRight(a: string, bits: number): string;
  /** `body` with `name` standing for `value`. */
  given(name: string, value: string, body: string): string;
  /** Folds a list into `_h`, an item `_k` at a time. */
  fold(list: string, step: string): string;
  /** A list of `item` for each `_i` from 0 to below `count`. */
  times(count: string, item: string): string;
  hex(value: string, isText: boolean): string;
  fromHex(digits: string): string;
  micros(time: string): string;
}

const SPELLINGS: Readonly<Record<Dialect, Spelling>> = {
  duckdb: {
    and: (a, b) => `(${a} & ${b})`,
    xor: (a, b) => `xor(${a}, ${b})`,
    or: (a, b) => `(${a} | ${b})`,
    shiftRight: (a, bits) => `(${a} >> ${bits})`,
    given: (name, value, body) => `list_transform([${value}], lambda ${name}: ${body})[1]`,
    fold: (list, step) => `list_reduce(${list}, lambda _h, _k: ${step}, CAST(0 AS BIGINT))`,
    times: (count, item) => `list_transform(range(${count}), lambda _i: ${item})`,
    hex: (value) => `hex(${value})`,
    fromHex: (digits) => `CAST('0x' || ${digits} AS BIGINT)`,
    micros: (time) => `epoch_us(${time})`,
  },
  trino: {
    and: (a, b) => `bitwise_and(${a}, ${b})`,
    xor: (a, b) => `bitwise_xor(${a}, ${b})`,
    or: (a, b) => `bitwise_or(${a}, ${b})`,
    shiftRight: (a, bits) => `bitwise_right_shift(CAST(${a} AS BIGINT), ${bits})`,
    given: (name, value, body) => `transform(ARRAY[${value}], ${name} -> ${body})[1]`,
    fold: (list, step) => `reduce(${list}, CAST(0 AS BIGINT), (_h, _k) -> ${step}, _h -> _h)`,
    times: (count, item) => `transform(slice(sequence(0, ${count}), 1, ${count}), _i -> ${item})`,
    hex: (value, isText) => `to_hex(${isText ? `to_utf8(${value})` : value})`,
    fromHex: (digits) => `from_base(${digits}, 16)`,
    micros: (time) =>
      `(date_diff('day', DATE '1970-01-01', CAST(${time} AS DATE)) * 86400 + hour(${time}) * 3600 + minute(${time}) * 60 + second(${time})) * 1000000
        + CAST(substr(CAST(CAST(${time} AS TIMESTAMP(6)) AS VARCHAR), -6) AS BIGINT)`,
  },
};

const WORD = 0xffffffff;

/** An expression for the bucket of a value of an Iceberg type. */
export function bucketSql(dialect: Dialect, value: string, type: string, buckets: number): string {
  const { and, xor, or, shiftRight, given, fold, times, hex, fromHex, micros } = SPELLINGS[dialect];
  // A word times a signed factor fits in 64 bits.
  const multiplied = (word: string, factor: number): string => and(`(${word} * (${factor | 0}))`, WORD);
  const rotated = (word: string, bits: number): string =>
    or(multiplied(word, 2 ** bits), shiftRight(word, 32 - bits));
  const scrambled = (word: string): string =>
    multiplied(rotated(multiplied(word, 0xcc9e2d51), 15), 0x1b873593);
  const folded = (words: string): string =>
    fold(words, and(`(${rotated(xor('_h', scrambled('_k')), 13)} * 5 + ${0xe6546b64})`, WORD));
  const spread = (word: string, bits: number): string => xor(word, shiftRight(word, bits));

  function hashOfBytes(): string {
    const wordAt = (index: string): string =>
      fromHex([7, 5, 3, 1].map((at) => `substr(_hex, 8 * ${index} + ${at}, 2)`).join(' || '));
    // The zeros fill up the last word, and a word of nothing but zeros changes no hash.
    const bytes = shiftRight('(length(_hex) - 8)', 1);
    const words = shiftRight(bytes, 2);
    const hash = xor(xor(folded(times(words, wordAt('_i'))), scrambled(wordAt(words))), bytes);
    return given('_hex', `${hex(value, type === 'string')} || '00000000'`, hash);
  }

  function hashOfLong(): string {
    const days = `date_diff('day', DATE '1970-01-01', ${value})`;
    const long = `CAST(${type === 'timestamp' ? micros(value) : type === 'date' ? days : value} AS BIGINT)`;
    return xor(folded(`ARRAY[${and(long, WORD)}, ${and(shiftRight(long, 32), WORD)}]`), '8');
  }

  const mixed = spread(multiplied(spread(multiplied(spread('_x', 16), 0x85ebca6b), 13), 0xc2b2ae35), 16);
  const hash = given('_x', type === 'string' || type === 'binary' ? hashOfBytes() : hashOfLong(), mixed);
  return `CAST(${and(hash, WORD >>> 1)} % ${buckets} AS INTEGER)`;
}
