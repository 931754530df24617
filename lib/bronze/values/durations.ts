import { DAY_MILLIS } from '../formats/serial-dates.ts';
import { Ambiguous, type Clue, type Clues, hasPoint, type Notation, plain } from './notation.ts';
import { markClues, type Numeral, numeralOf, settled, shifted } from './numbers.ts';

const MAX_MILLIS = 2 ** 31 - 1;

/** Each gives days, hours, minutes, seconds and their fraction. */
const CLOCK_FORMS = [
  /^()()(\d{1,3}):([0-5]\d):(\d{3})$/,
  /^()(\d{1,3}):([0-5]?\d):([0-5]\d):(\d{3})$/,
  /^()()(\d{1,3})[:'’]([0-5]\d)(?:[.,"](\d+))?$/,
  /^(?:(\d{1,2}) days?,? )?(\d{1,3}):([0-5]?\d):([0-5]\d)(?:[.,](\d+))?$/,
  /^P(?:(\d+)D)?T(?=\d)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)(?:\.(\d+))?S)?$/,
  /^()(?:(\d+) ?h )?(\d+) ?m(?:in)? ?([0-5]?\d)(?:[.,](\d+))?$/,
];

/** Excel shows 1:29.123 and 1:01:29.123 alike as 01:29.1, and saves to CSV what it shows. */
const CUT_BY_EXCEL = /^\d\d:\d\d[.,]\d$/;

const withoutUnit = (text: string): string => plain(text).replace(/(?<!^P.*) ?(s|secs?|seconds?)\.?$/i, '');

function clockMillis(text: string): number | undefined {
  const unsigned = text.replace(/^[+-] ?/, '');
  for (const form of CLOCK_FORMS) {
    const [matched, days, hours, minutes, seconds, fraction = ''] = form.exec(unsigned) ?? [];
    if (!matched) continue;
    const whole =
      ((Number(days ?? 0) * 24 + Number(hours ?? 0)) * 60 + Number(minutes ?? 0)) * 60 + Number(seconds ?? 0);
    const millis = whole * 1000 + Math.round(Number(fraction.padEnd(4, '0').slice(0, 4)) / 10);
    return text.startsWith('-') ? -millis : millis;
  }
  return undefined;
}

const sizeOf = ({ whole, fraction, exponent }: Numeral): number =>
  Number(`0${whole}.${fraction}e${exponent}`);

/** A time that has lost its format in a spreadsheet: whole milliseconds as a part of a day, but not as seconds. */
function isFractionOfDay(size: number): boolean {
  const offWhole = (millis: number): number => Math.abs(millis - Math.round(millis));
  return size < 0.25 && offWhole(size * DAY_MILLIS) < 0.05 && offWhole(size * 1e4) > 1e-3;
}

function secondsMillis(numeral: Numeral, clues: () => Clues): number {
  const size = sizeOf(numeral);
  const sign = numeral.sign ? -1 : 1;
  if (size < 0.25 && clues().column.has('fraction of a day') && !clues().column.has('seconds')) {
    return sign * Math.round(size * DAY_MILLIS);
  }
  // In digits, because 1.0005 as a double rounds down.
  const [millis, rest] = shifted(
    settled(numeral, clues, (mark, { column }) => column.has(`grouping ${mark}`)),
    3,
  );
  return sign * (Number(millis) + Number(rest >= '5'));
}

/** Whole milliseconds. */
export const durations: Notation = {
  type: 'INTEGER',
  inDoubt: hasPoint,

  cluesIn(written): Clue[] {
    const text = withoutUnit(written);
    const numeral = numeralOf(text);
    if (!numeral) {
      if (clockMillis(text) === undefined || CUT_BY_EXCEL.test(text)) return [];
      return /:\d\d,\d/.test(text) ? ['uncut clock time', 'decimal ,'] : ['uncut clock time'];
    }
    // Three digits after a mark are milliseconds far more often than thousands.
    const marks = markClues({ ...numeral, decimal: numeral.decimal ?? numeral.doubtful });
    if (isFractionOfDay(sizeOf(numeral))) return [...marks, 'fraction of a day'];
    return sizeOf(numeral) >= 0.25 ? [...marks, 'seconds'] : marks;
  },

  read(written, clues) {
    const text = withoutUnit(written);
    if (CUT_BY_EXCEL.test(text) && !clues().column.has('uncut clock time')) {
      throw new Ambiguous(
        'is a time that a spreadsheet has cut to minutes and tenths. Use the original file, or format the column as [h]:mm:ss.000 before saving.',
      );
    }
    const numeral = numeralOf(text);
    const millis = numeral ? secondsMillis(numeral, clues) : clockMillis(text);
    return millis !== undefined && Math.abs(millis) <= MAX_MILLIS ? String(millis) : undefined;
  },
};
