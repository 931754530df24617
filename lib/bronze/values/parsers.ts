import { PitwallError } from '../../errors.ts';
import { literal } from '../../sql.ts';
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

/** A column as its source declares it. */
export interface DeclaredValue {
  /** `boolean`, `int`, `long`, `double`, `decimal(p,s)`, `date`, `timestamp` or `string`. */
  readonly type: string;
  /**
   * For a date or a timestamp, a `strptime` format, or `epoch_days`, `epoch_seconds`, `epoch_millis`
   * or `epoch_micros`. For an int, `duration` or `time_of_day`, which give milliseconds.
   * @default every usual spelling is read
   */
  readonly format?: string;
  /** For a string: `NULL`, `None` and `NaN` are words like any other. @default false */
  readonly verbatim?: boolean;
  /**
   * For a date or a timestamp. `milliseconds` rounds to them, and takes only the years 1000 to 2999.
   * @default 'microseconds'
   */
  readonly precision?: 'milliseconds' | 'microseconds';
}

const PLAIN = new Map([
  ['boolean', boolean],
  ['int', integer],
  ['long', bigInteger],
  ['double', number],
  ['date', date],
  ['timestamp', timestamp],
  ['string', text],
]);

const MICROS_IN = new Map([
  ['epoch_days', 86_400e6],
  ['epoch_seconds', 1e6],
  ['epoch_millis', 1e3],
  ['epoch_micros', 1],
]);

/** The parser of a declared column. For a type and a format that do not go together, it throws the reason. */
export function parserFor({ type, format, verbatim: keepsWords }: DeclaredValue): Parser {
  if (format === undefined) {
    if (/^decimal\(\d+, ?\d+\)$/.test(type)) return (cell) => `TRY_CAST(${cell} AS ${type})`;
    const plain = type === 'string' && keepsWords ? verbatim : PLAIN.get(type);
    if (plain) return plain;
    throw new PitwallError(`There is no type ${type}.`);
  }
  if (type === 'int' && format === 'duration') return duration;
  if (type === 'int' && format === 'time_of_day') return timeOfDay;
  if (type === 'date' || type === 'timestamp') {
    const micros = MICROS_IN.get(format);
    if (micros) return (cell) => `try(CAST(make_timestamp(CAST(${cell} AS BIGINT) * ${micros}) AS ${type}))`;
    if (format.includes('%')) return (cell) => `CAST(try_strptime(${cell}, ${literal(format)}) AS ${type})`;
  }
  throw new PitwallError(
    `A column of type ${type} cannot have the format ${JSON.stringify(format)}. A date or a timestamp takes one such as %d/%m/%Y, or ${[...MICROS_IN.keys()].join(', ')}. An int takes duration or time_of_day.`,
  );
}
