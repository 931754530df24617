import { decimalOf, type FieldType } from '../../iceberg/schema.ts';
import { literal } from '../../sql.ts';
import { UNITS, type Unit } from './bare-digits.ts';
import { counts, gapYears, inCentury, instants, millisecondInstants, timesOfDay } from './dates.ts';
import { durations } from './durations.ts';
import { type InstantType, wholeDays } from './instants.ts';
import type { Notation } from './notation.ts';
import { decimals, integers, mindingZeros, numbers } from './numbers.ts';

/** Turns a cell's text into a value, in DuckDB's SQL. Text that does not fit gives NULL, never an error. */
export interface Parser {
  (cell: string): string;
  /** Reads the other spellings. The SQL then takes only the usual one, so that clean files pay for no other. */
  readonly notation?: Notation;
  /** Whether a JSON number must reach it as written, and not by way of a double. */
  readonly keepsDigits?: boolean;
  readonly cast?: Cast;
  /** What it reads if that is more than a plain value, so that its text must reach it as written. */
  readonly holds?: 'bytes' | 'nested' | 'nested bytes';
}

/** Neither pattern matches any text in two ways. */
export interface Cast {
  readonly type: string;
  /** For text that matches, a cast to the type gives the value, or else fails. */
  readonly pattern: string;
  /** Matches those of the texts that a cast back to text restores. */
  readonly canonical?: string;
}

/** `NULL`, `None` and `NaN` are no value. `NA` is text. */
export const text: Parser = Object.assign((cell: string) => cell, { keepsDigits: true });

/** Text in which `NULL`, `None` and `NaN` are words like any other. Only an empty cell and `\N` are no value. */
export const verbatim: Parser = Object.assign((cell: string) => cell, { keepsDigits: true });

/** The pattern keeps out what DuckDB's casts would take too lightly: 1.5 as 2, 0x10 as 16, 1/2/3 as a date. */
function parser(notation: Notation, usual: Readonly<Record<string, (cell: string) => string>>): Parser {
  const sql = (cell: string): string => {
    const branches = Object.entries(usual).map(
      ([pattern, cast]) => `WHEN regexp_full_match(${cell}, '${pattern}') THEN ${cast(cell)}`,
    );
    return `CASE ${branches.join(' ')} END`;
  };
  return Object.assign(sql, { notation });
}

const cast = (notation: Notation, pattern: string, others: Parameters<typeof parser>[1] = {}): Parser =>
  Object.assign(
    parser(notation, { [pattern]: (cell) => `TRY_CAST(${cell} AS ${notation.type})`, ...others }),
    {
      cast: { type: notation.type, pattern, canonical: canonicalPattern(notation.type) },
    },
  );

function canonicalPattern(type: string): string | undefined {
  const whole = '(?:0|-?[1-9]\\d{0,18})';
  if (type === 'INTEGER' || type === 'BIGINT') return whole;
  if (type === 'DATE') return '[12]\\d{3}-\\d\\d-\\d\\d';
  const { precision = 0, scale = 0 } = decimalOf(type.toLowerCase() as FieldType) ?? {};
  // Where a type has no digit before the point, DuckDB writes none.
  return scale > 0 && scale < precision ? `${whole}\\.\\d{${scale}}` : undefined;
}

/** Up to so many digits, and zeros beyond them. */
const decimalsPattern = (most: number): string => `(?:\\d{${most}}0+|\\d{1,${most}})`;

/** Makes the parser of a type of number. Unless it is `zero_padded`, a number with leading zeros is left to the notation. */
type NumberParser = (isPadded: boolean) => Parser;

const digits = (most: number, isPadded: boolean): string =>
  isPadded ? `\\d{1,${most}}` : `(?:0|[1-9]\\d{0,${most - 1}})`;

const ofNumbers = (notation: Notation, isPadded: boolean): Notation =>
  isPadded ? notation : mindingZeros(notation);

const whole =
  (type: string, bits: number): NumberParser =>
  (isPadded) =>
    cast(ofNumbers(integers(type, bits), isPadded), `-?${digits(19, isPadded)}(?:\\.00?)?`);

/** `$1,234.50` and `1,234.50`, which can be read in only one way, and are too common to be left to the notation. */
const dollars = (type: string, most: number, fraction: string): Parameters<typeof parser>[1] => ({
  [`-?(?:\\$${digits(most, false)}|\\$?[1-9]\\d{0,2}(?:,\\d{3}){1,${most / 3 - 1}})\\.${fraction}`]: (cell) =>
    `TRY_CAST(replace(replace(${cell}, ',', ''), '$', '') AS ${type})`,
});

/** Programs print a double with up to so many digits. */
const DOUBLE_DIGITS = 17;

/** What may follow so many digits of a double. Beyond 13 of them, the notation judges all but whole numbers. */
const afterDigits = (count: number): string =>
  count > 13 ? '\\d?(?:\\.00?)?' : `(?:\\.\\d{1,${DOUBLE_DIGITS - count}}|\\d${afterDigits(count + 1)})?`;

const BELOW_ONE = `0(?:\\.(?:0{1,20}|0{0,20}[1-9]\\d{0,${DOUBLE_DIGITS - 1}}))?`;

const double: NumberParser = (isPadded) =>
  cast(
    ofNumbers(numbers, isPadded),
    `-?${isPadded ? '0*' : ''}(?:${BELOW_ONE}|[1-9]${afterDigits(1)})`,
    dollars('DOUBLE', 12, '\\d{1,4}'),
  );

export const NUMBERS = new Map([
  ['int', whole('INTEGER', 32)],
  ['long', whole('BIGINT', 64)],
  ['double', double],
]);

export const integer = whole('INTEGER', 32)(false);
export const bigInteger = whole('BIGINT', 64)(false);
export const number = double(false);

const truth = (cell: string): string => `CASE
  WHEN lower(${cell}) IN ('true', 't', 'yes', 'y', '1') THEN true
  WHEN lower(${cell}) IN ('false', 'f', 'no', 'n', '0') THEN false
  WHEN regexp_full_match(${cell}, '[01][.,]0+') THEN starts_with(${cell}, '1') END`;

export const boolean: Parser = Object.assign(truth, {
  cast: { type: 'BOOLEAN', pattern: '(?:[Tt]rue|[Ff]alse|TRUE|FALSE|[01])' },
});

export function decimal(
  { precision, scale }: { precision: number; scale: number },
  isPadded: boolean,
): Parser {
  const fraction = scale > 0 ? decimalsPattern(scale) : '0+';
  const notation = ofNumbers(decimals(precision, scale), isPadded);
  const usual = cast(
    notation,
    `-?${digits(38, isPadded)}(?:\\.${fraction})?`,
    dollars(notation.type, 18, fraction),
  );
  return Object.assign(usual, { keepsDigits: true });
}

const timestampPattern = (year: string, decimals: number): string =>
  `${year}-\\d\\d-\\d\\d(?:[T ]\\d\\d:\\d\\d:\\d\\d(?:\\.${decimalsPattern(decimals)})?(?:Z|\\+00(?::00)?)?)?`;
const datePattern = (year: string): string => `${year}-\\d\\d?-\\d\\d?(?: 00:00:00)?`;

/** In UTC, to the millisecond. */
export const timestamp = cast(millisecondInstants('TIMESTAMP'), timestampPattern('[12]\\d{3}', 3));

/** The day of a date or a timestamp. */
export const date = cast(millisecondInstants('DATE'), datePattern('[12]\\d{3}'));

const USUAL_INSTANT = { TIMESTAMP: timestampPattern('[1-9]\\d{3}', 6), DATE: datePattern('[1-9]\\d{3}') };

const YEAR_10000_SECONDS = 253_402_300_800n;

export function counted(type: InstantType, unit: Unit | 'spreadsheet'): Parser {
  const usual = { [USUAL_INSTANT[type]]: (cell: string) => `TRY_CAST(${cell} AS ${type})` };
  if (unit === 'spreadsheet') return parser(counts(type, unit), usual);
  if (unit === 'nanos') {
    const micros = (cell: string): string =>
      `CAST(make_timestamp(TRY_CAST(${cell} AS BIGINT) // 1000) AS ${type})`;
    return parser(counts(type, unit), { '\\d{1,16}000': micros, ...usual });
  }
  // With one digit fewer than the year 9999 has, a count is always within range.
  const micros = UNITS[unit] / 1000n;
  const most = String((YEAR_10000_SECONDS * 1_000_000n) / micros).length - 1;
  return parser(counts(type, unit), {
    [`\\d{1,${most}}`]: (cell) => `CAST(make_timestamp(CAST(${cell} AS BIGINT) * ${micros}) AS ${type})`,
    ...usual,
  });
}

/** A date that its file has typed comes as ISO text, whatever the format. */
export function formatted(type: InstantType, format: string): Parser {
  // strptime would take 24 for the year 0024, and the word "infinity" for a date.
  const needed = format.includes('%Y') ? '\\d{4}' : '\\d';
  const typed = /^%Y-%d/.test(format) ? '' : timestampPattern('\\d{4}', 6);
  const written = (cell: string): string =>
    `CASE WHEN regexp_matches(${cell}, '${needed}') THEN CAST(try_strptime(${cell}, ${literal(format)}) AS TIMESTAMP) END`;
  const orTyped = (cell: string, value: string): string => `CAST(coalesce(${value},
    CASE WHEN regexp_full_match(${cell}, '${typed}') THEN TRY_CAST(${cell} AS TIMESTAMP) END) AS ${type})`;
  const parse = (cell: string): string => orTyped(cell, written(cell));
  if (/%-?y/.test(format.replaceAll('%%', ''))) {
    const usual: Parser = (cell) => orTyped(cell, inCentury(written(cell)));
    return Object.assign(usual, { notation: gapYears(type, parse) });
  }
  if (type === 'DATE' || !format.includes('%n')) return parse;
  // A time with nanoseconds goes to the notation as ISO text, so that it is cut with a warning.
  const iso = (cell: string): string => `CAST(try_strptime(${cell}, ${literal(format)}) AS VARCHAR)`;
  const usual: Parser = (cell) =>
    `CASE WHEN regexp_matches(${iso(cell)}, '\\.\\d{7}') THEN NULL ELSE ${parse(cell)} END`;
  return Object.assign(usual, { notation: { ...counts(type, 'nanos'), textOf: iso } });
}

/** Milliseconds after midnight UTC, from `06:00:00`, `06:00:00Z`, `6:00 AM` or a spreadsheet's `0.25`. */
export const timeOfDay = parser(timesOfDay, {
  '(?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d': (cell) => `CAST(epoch(CAST(${cell} AS TIME)) * 1000 AS INTEGER)`,
});

/** Decimal arithmetic, because 1.0005 as a double rounds down. */
const millisOf = (seconds: string): string => `CAST(CAST(${seconds} AS DECIMAL(12, 3)) * 1000 AS INTEGER)`;

/** Whole milliseconds, from `89.123`, `1:29.123`, `1:29:123`, `1:31:44.742`, `+1:02.345` or `+8.959 sec`. */
export const duration = parser(durations, {
  '\\+?(?:[1-9]\\d{0,5}(?:\\.\\d{1,18})?|0(?:\\.\\d{1,3})?)': millisOf,
  '\\+?\\d\\d?:[0-5]\\d\\.\\d{3}': (cell) =>
    `CAST(split_part(${cell}, ':', 1) AS INTEGER) * 60000 + ${millisOf(`right(${cell}, 6)`)}`,
});

/** To the microsecond, in every usual spelling. */
export function instant(type: InstantType): Parser {
  if (type === 'DATE') return cast(wholeDays(instants('TIMESTAMP')), USUAL_INSTANT.DATE);
  return cast(instants(type), USUAL_INSTANT[type], {
    '[1-8]\\d{3}-\\d\\d-\\d\\d[T ]\\d\\d:\\d\\d:\\d\\d(?:\\.\\d{1,6})?[+-](?:0\\d|1[0-4]):[0-5]\\d': (cell) =>
      `CAST(TRY_CAST(left(${cell}, -6) AS TIMESTAMP) - CAST(ltrim(right(${cell}, 6), '+') AS INTERVAL) AS ${type})`,
    // Seconds, milliseconds or microseconds of the years 2001 to 2029.
    '1[0-8]\\d{8}(?:\\d{3}){0,2}': (cell) =>
      `CAST(make_timestamp(CAST(rpad(${cell}, 16, '0') AS BIGINT)) AS ${type})`,
  });
}
