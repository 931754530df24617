import { PitwallError } from '../../errors.ts';
import { leavesOf, treeOf } from '../../iceberg/column-type.ts';
import { decimalOf, type NestedType } from '../../iceberg/schema.ts';
import type { Unit } from './bare-digits.ts';
import { base64DecimalSql, bytesSql, hexBytesSql } from './binary.ts';
import type { InstantType } from './instants.ts';
import { nested } from './nested.ts';
import {
  boolean,
  type Cast,
  counted,
  date,
  decimal,
  duration,
  formatted,
  instant,
  NUMBERS,
  type Parser,
  text,
  timeOfDay,
  timestamp,
  verbatim,
} from './parsers.ts';

/** A column as its source declares it. */
export interface DeclaredValue {
  readonly type: string;
  /**
   * For a date or a timestamp, a `strptime` format, or `epoch_days`, `epoch_seconds`, `epoch_millis`,
   * `epoch_micros`, `epoch_nanos` or `spreadsheet_days`. For an int, `duration` or `time_of_day`, which give milliseconds.
   * For any number, `zero_padded`: its leading zeros are dropped without a warning.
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
  ['string', text],
]);

const COUNT_FORMATS = new Map<string, Unit | 'spreadsheet'>([
  ['epoch_days', 'days'],
  ['epoch_seconds', 'seconds'],
  ['epoch_millis', 'millis'],
  ['epoch_micros', 'micros'],
  ['epoch_nanos', 'nanos'],
  ['spreadsheet_days', 'spreadsheet'],
]);

function instantParser(type: InstantType, { format, precision }: DeclaredValue): Parser | undefined {
  if (format !== undefined) {
    const unit = COUNT_FORMATS.get(format);
    if (unit) return counted(type, unit);
    return format.includes('%') ? formatted(type, format) : undefined;
  }
  if (precision === 'milliseconds') return type === 'DATE' ? date : timestamp;
  return instant(type);
}

/** No text is fit for a mere cast, but a Parquet column of just that type is. */
const onlyTyped = (type: string): Cast => ({ type, pattern: '(?!)' });

const binary = (sql: (cell: string) => string): Parser =>
  Object.assign((cell: string) => sql(cell), {
    holds: 'bytes',
    keepsDigits: true,
    cast: onlyTyped('BLOB'),
  } as const);

/** It has no usual spelling: its notation reads every cell. */
function nestedParser(type: NestedType): Parser {
  const notation = nested(type, (leaf) => find({ type: leaf })?.notation);
  const holds = leavesOf(type).includes('binary') ? 'nested bytes' : 'nested';
  const none = (): string => `CAST(NULL AS ${notation.type})`;
  return Object.assign(none, { notation, holds, keepsDigits: true, cast: onlyTyped(notation.type) } as const);
}

function find(declared: DeclaredValue): Parser | undefined {
  const { type, format } = declared;
  const tree = treeOf(type);
  if (typeof tree !== 'string') return format === undefined ? nestedParser(tree) : undefined;
  if (type === 'binary')
    return format === 'hex' ? binary(hexBytesSql) : format ? undefined : binary(bytesSql);
  if (type === 'date') return instantParser('DATE', declared);
  if (type === 'timestamp') return instantParser('TIMESTAMP', declared);
  if (type === 'int' && format === 'duration') return duration;
  if (type === 'int' && format === 'time_of_day') return timeOfDay;
  const isPadded = format === 'zero_padded';
  const size = decimalOf(type);
  if (size && format === 'base64') return (cell) => base64DecimalSql(cell, size.precision, size.scale);
  const ofNumber = size ? decimal(size, isPadded) : NUMBERS.get(type)?.(isPadded);
  if (format !== undefined) return isPadded ? ofNumber : undefined;
  if (ofNumber) return ofNumber;
  return type === 'string' && declared.verbatim ? verbatim : PLAIN.get(type);
}

/** The parser of a declared column. For a type and a format that do not go together, it throws the reason. */
export function parserFor(declared: DeclaredValue): Parser {
  const { type, format } = declared;
  const found = find(declared);
  if (found) return found;
  if (format === undefined) throw new PitwallError(`There is no type ${type}.`);
  throw new PitwallError(
    `A column of type ${type} cannot have the format ${JSON.stringify(format)}. A date or a timestamp takes one such as %d/%m/%Y, or ${[...COUNT_FORMATS.keys()].join(', ')}. An int takes duration or time_of_day, any number zero_padded, a decimal base64, and binary hex.`,
  );
}
