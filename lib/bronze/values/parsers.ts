import { dates, timesOfDay, timestamps } from './dates.ts';
import { durations } from './durations.ts';
import type { Notation } from './notation.ts';
import { integers, numbers } from './numbers.ts';

/** Turns a cell's text into a value, in DuckDB's SQL. Text that does not fit gives NULL, never an error. */
export interface Parser {
  (cell: string): string;
  /** Reads the other spellings. The SQL then takes only the usual one, so that clean files pay for no other. */
  readonly notation?: Notation;
}

/** `NULL`, `None` and `NaN` are no value. `NA` is text. */
export const text: Parser = (cell) => cell;

/** Text in which `NULL`, `None` and `NaN` are words like any other. Only an empty cell and `\N` are no value. */
export const verbatim: Parser = (cell) => cell;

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

const cast = (notation: Notation, pattern: string): Parser =>
  parser(notation, { [pattern]: (cell) => `TRY_CAST(${cell} AS ${notation.type})` });

const WHOLE = '-?\\d{1,18}(?:\\.00?)?';
export const integer = cast(integers('INTEGER', 32), WHOLE);
export const bigInteger = cast(integers('BIGINT', 64), WHOLE);

export const number = cast(numbers, '-?\\d{1,18}(?:\\.\\d+)?');

export const boolean: Parser = (cell) => `CASE
  WHEN lower(${cell}) IN ('true', 't', 'yes', 'y', '1', '1.0', '1,0') THEN true
  WHEN lower(${cell}) IN ('false', 'f', 'no', 'n', '0', '0.0', '0,0') THEN false END`;

/** In UTC, to the millisecond. */
export const timestamp = cast(
  timestamps,
  `[12]\\d{3}-\\d\\d-\\d\\d(?:[T ]\\d\\d:\\d\\d:\\d\\d(?:\\.\\d{1,3}0*)?(?:Z|\\+00(?::00)?)?)?`,
);

/** The day of a date or a timestamp. */
export const date = cast(dates, '[12]\\d{3}-\\d\\d?-\\d\\d?(?: 00:00:00)?');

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
