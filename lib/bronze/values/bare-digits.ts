import { fromSerial } from '../formats/serial-dates.ts';
import { type Instant, isoText } from './instants.ts';
import { Ambiguous, type Clue, type Clues, type Doubt } from './notation.ts';
import { type Numeral, numeralOf, shifted } from './numbers.ts';

// A date or a time that is written as a number: a count since 1970, a spreadsheet's day, or 20240302150405.

/** The nanoseconds in each unit. */
export const UNITS = {
  days: 86_400_000_000_000n,
  seconds: 1_000_000_000n,
  millis: 1_000_000n,
  micros: 1000n,
  nanos: 1n,
} as const;

export type Unit = keyof typeof UNITS;

export function sinceEpoch(numeral: Numeral, unit: Unit): Instant {
  const [billionths] = shifted(numeral, 9);
  const nanos = ((numeral.sign ? -billionths : billionths) * UNITS[unit]) / 1_000_000_000n;
  const finer = ((nanos % 1_000_000n) + 1_000_000n) % 1_000_000n;
  return { millis: Number((nanos - finer) / 1_000_000n), finer: String(finer).padStart(6, '0') };
}

export const spreadsheetDay = ({ sign, whole, fraction, exponent }: Numeral): Instant => ({
  millis: fromSerial(Number(`${sign}0${whole}.${fraction}e${exponent}`)),
  finer: '',
});

/** A spreadsheet's numbers for the first days of 1970, 2000 and 2100. As days since 1970, the first two are in 2040 and 2070. */
const SERIAL = { 1970: 25_569, 2000: 36_526, 2100: 73_051 };

const CLOCK_UNITS = ['seconds', 'millis', 'micros', 'nanos'] as const;

/** Since September 2001 a count has had 10, 13, 16 or 19 digits. */
const unitOf = (digits: number): Unit => CLOCK_UNITS[Math.max(0, Math.ceil((digits - 10) / 3))] ?? 'nanos';
const isRecent = (digits: number): boolean => digits >= 10 && digits % 3 === 1;

const COMPACT =
  /^((?:19|20)\d\d|9999)(0[1-9]|1[0-2])([0-3]\d)([01]\d|2[0-3])([0-5]\d)?([0-5]\d)?(\d{3}|\d{6})?$/;

function compactInstant({ sign, whole, fraction }: Numeral): Instant | undefined {
  const [, year, month, day, hour, minute = '00', second, rest = ''] = COMPACT.exec(sign + whole) ?? [];
  if (!year || (rest && !second)) return undefined;
  const digits = (rest + fraction).padEnd(3, '0');
  const iso = `${year}-${month}-${day}T${hour}:${minute}:${second ?? '00'}.${digits.slice(0, 3)}`;
  const millis = Date.parse(`${iso}Z`);
  return isoText(millis) === iso ? { millis, finer: digits.slice(3) } : undefined;
}

function countOf(text: string): Numeral | undefined {
  const numeral = /^-?\d+(?:[.,]\d+)?$/.test(text) ? numeralOf(text) : undefined;
  const digits = numeral?.whole.length ?? 0;
  const isDay = digits === 5 && /^[1-9]/.test(text);
  return isDay || (digits >= 9 && digits <= 20) ? numeral : undefined;
}

export function countClues(text: string): Clue[] {
  const count = countOf(text);
  if (!count) return [];
  const { whole, fraction } = count;
  if (whole.length === 5) {
    if (Number(whole) >= SERIAL[2000] || /[1-9]/.test(fraction)) return ['spreadsheet day'];
    return Number(whole) >= SERIAL[1970] ? ['likely spreadsheet day'] : [];
  }
  if (compactInstant(count)) return [];
  return isRecent(whole.length) ? [`recent ${unitOf(whole.length)}`] : ['count since 1970'];
}

/** The unit is told by the number of digits alone. For data that is known to be of this century or the last. */
export function byLength(text: string): Instant | undefined {
  const count = countOf(text);
  if (!count) return undefined;
  return count.whole.length === 5 ? spreadsheetDay(count) : sinceEpoch(count, unitOf(count.whole.length));
}

/** As `byLength`, but a reading that the column does not bear out is refused, or comes with a warning. */
export function byColumn(text: string, clues: () => Clues, doubt: Doubt): Instant | undefined {
  const count = countOf(text);
  if (!count) return undefined;
  const digits = count.whole.length;
  if (digits === 5) return dayNumber(count, clues, doubt);

  const counted = (): boolean => [...clues().column].some((clue) => /^(recent|count) /.test(clue));
  const compact = compactInstant(count);
  if (compact && (digits >= 14 || !counted())) {
    if (digits < 14) doubt('doubtful', readAs(compact, 'a count since 1970', COUNT_FORMATS));
    return compact;
  }
  const shown = isRecent(digits) ? [] : CLOCK_UNITS.filter((unit) => clues().column.has(`recent ${unit}`));
  const [unit = unitOf(digits)] = shown.length === 1 ? shown : [];
  const instant = sinceEpoch(count, unit);
  // Any count that is read in too fine a unit lands near 1970.
  const year = new Date(instant.millis).getUTCFullYear();
  const isOrdinary = (year >= 1900 && year < 1969) || (year >= 1980 && year < 2100);
  if (!isOrdinary && shown.length !== 1) doubt('doubtful', readAs(instant, 'in another unit', COUNT_FORMATS));
  return instant;
}

const COUNT_FORMATS = 'epoch_seconds, epoch_millis or %Y%m%d%H%M';
const DAY_FORMATS = 'epoch_days or spreadsheet_days';

function dayNumber(count: Numeral, clues: () => Clues, doubt: Doubt): Instant {
  const [day, instant] = [Number(count.whole), spreadsheetDay(count)];
  if (day < SERIAL[2000] ? clues().column.has('spreadsheet day') : day < SERIAL[2100]) return instant;
  if (day < SERIAL[1970] && !clues().column.has('likely spreadsheet day')) {
    throw new Ambiguous(
      `is ${dayOf(sinceEpoch(count, 'days'))} as days since 1970, and ${dayOf(instant)} in a spreadsheet. Give the column the format ${DAY_FORMATS}.`,
    );
  }
  doubt('doubtful', readAs(instant, 'days since 1970', DAY_FORMATS));
  return instant;
}

/** `20240302` with a year such as 3110 is more likely something else. The first and last days stand for "always". */
export function doubtCompactDate(text: string, instant: Instant, doubt: Doubt): void {
  if (/^(?!1[89]|20|9999|00010101)\d{8}$/.test(text)) {
    doubt('doubtful', readAs(instant, 'something else', '%Y%m%d or epoch_seconds'));
  }
}

const dayOf = ({ millis }: Instant): string => isoText(millis)?.slice(0, 10) ?? 'no date';

const readAs = (instant: Instant, other: string, formats: string): string =>
  `was read as ${dayOf(instant)}, but may be ${other}. Give the column a format, such as ${formats}.`;
