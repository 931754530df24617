import { fromSerial } from '../formats/serial-dates.ts';
import { Ambiguous, type Clue, type Clues, type Notation, plain } from './notation.ts';

const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const TIME =
  /(?:T|,? |_)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:([ap])\.?m\.?)? ?(?:Z|UTC|GMT)? ?(?:([+-])(\d\d?)(?::?(\d\d))?)?$/i;
const COMPACT_TIME = /^(\d{8})T(\d\d)(\d\d)(\d\d)/;

const YEAR_FIRST = /^(?<year>\d{4})([-/.]?)(?<month>\d\d|(?<=\D)\d)\2(?<day>\d\d|(?<=\D)\d)$/;
const DAY_AND_NAME =
  /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?<month>[a-z]{3,9})\.?,?[-/ ]?(?<year>\d{4}|\d\d)$/i;
const NAME_AND_DAY = /^(?<month>[a-z]{3,9})\.?[- ](?<day>\d\d?)(?:st|nd|rd|th)?,?[- ](?<year>\d{4}|\d\d)$/i;
/** With points between them, the day always comes first. */
const DOTTED = /^(?<day>\d\d?)\. ?(?<month>\d\d?)\. ?(?<year>\d{4}|\d\d)$/;
const EITHER_ORDER = /^(?<day>\d\d?)([-/])(?<month>\d\d?)\2(?<year>\d{4}|\d\d)$/;

/** Two digits stand for 1950 to 2035. A column with a year in the gap may reach further back, as birthdays do. */
const SHORT_YEARS = { last: 35, first: 50 };

interface Written {
  readonly year: string;
  readonly month: number;
  readonly day: number;
  /** Whether `day` and `month` may be the other way round. */
  readonly eitherOrder: boolean;
  /** Since midnight UTC. */
  readonly millis: number;
}

function takeApart(written: string): Written | undefined {
  const text = written.replace(WEEKDAY, '').replace(COMPACT_TIME, '$1T$2:$3:$4');
  const time = TIME.exec(text);
  const date = text.slice(0, time?.index);
  const form = [YEAR_FIRST, EITHER_ORDER, DOTTED, DAY_AND_NAME, NAME_AND_DAY].find((each) => each.test(date));
  const { year, month = '', day } = form?.exec(date)?.groups ?? {};
  const millis = time ? millisOf(time) : 0;
  if (!year || millis === undefined) return undefined;
  const number = Number(month) || MONTHS.findIndex((name) => name.startsWith(month.toLowerCase())) + 1;
  return { year, month: number, day: Number(day), eitherOrder: form === EITHER_ORDER, millis };
}

function millisOf(time: RegExpExecArray): number | undefined {
  const [, hour, minute, second = '0', fraction = '', half, sign, offsetHours = '0', offsetMinutes = '0'] =
    time;
  const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hour);
  const seconds = (hours * 60 + Number(minute)) * 60 + Number(second);
  const isOnClock =
    Number(minute) < 60 && Number(second) < 60 && seconds <= 86_400 && (!half || Number(hour) <= 12);
  if (!isOnClock || Number(offsetHours) > 18 || Number(offsetMinutes) > 59) return undefined;
  const offset = (sign === '-' ? -60 : 60) * (Number(offsetHours) * 60 + Number(offsetMinutes));
  return (seconds - offset) * 1000 + Math.round(Number(fraction.padEnd(4, '0').slice(0, 4)) / 10);
}

function cluesIn(text: string): Clue[] {
  const { year, month = 0, day = 0, eitherOrder } = takeApart(plain(text)) ?? {};
  const clues: Clue[] = [];
  const proves = (asDay: number, asMonth: number): boolean =>
    asDay > 12 && asDay <= 31 && asMonth >= 1 && asMonth <= 12;
  if (eitherOrder && proves(day, month)) clues.push('day first');
  if (eitherOrder && proves(month, day)) clues.push('month first');
  if (year?.length === 2 && Number(year) > SHORT_YEARS.last && Number(year) < SHORT_YEARS.first) {
    clues.push('year of either century');
  }
  return clues;
}

function isMonthFirst({ day, month }: Written, { column, file }: Clues): boolean {
  if (column.has('day first') && column.has('month first')) {
    throw new Ambiguous(
      'is in a column where some dates have the day first and some the month. Save dates as 2024-03-02.',
    );
  }
  const telling = [column, file].find((clues) => clues.has('day first') !== clues.has('month first'));
  if (telling || day === month || Math.max(day, month) > 12 || Math.min(day, month) < 1) {
    return telling?.has('month first') ?? false;
  }
  throw new Ambiguous(
    'may have the day or the month first, and no date in the file shows which. Save dates as 2024-03-02.',
  );
}

function fullYear(year: string, clues: () => Clues): number {
  if (year.length === 4) return Number(year);
  if (clues().column.has('year of either century')) {
    throw new Ambiguous('has a year that may be in either century. Save dates as 2024-03-02.');
  }
  return Number(year) + (Number(year) <= SHORT_YEARS.last ? 2000 : 1900);
}

/** A spreadsheet's count of days, or the seconds, milliseconds, microseconds or nanoseconds since 1970. */
function fromCount(text: string): number | undefined {
  const [, digits = ''] = /^-?(\d+)(?:[.,]\d+)?$/.exec(text) ?? [];
  const count = Number(text.replace(',', '.'));
  if (digits.length === 5 && count >= 10_000) return fromSerial(count);
  if (digits.length < 9 || digits.length > 19) return undefined;
  const inMilli = digits.length > 16 ? 1e6 : digits.length > 13 ? 1e3 : 1;
  return Math.round(digits.length <= 10 ? count * 1000 : count / inMilli);
}

function instantOf(text: string, clues: () => Clues): number | undefined {
  const written = takeApart(text);
  if (!written) return fromCount(text);
  const swap = written.eitherOrder && isMonthFirst(written, clues());
  const [month, day] = swap ? [written.day, written.month] : [written.month, written.day];
  const midnight = new Date(0);
  midnight.setUTCFullYear(fullYear(written.year, clues), month - 1, day);
  const exists = midnight.getUTCMonth() === month - 1 && midnight.getUTCDate() === day;
  return exists ? midnight.getTime() + written.millis : undefined;
}

const instants = (type: string, length: number): Notation => ({
  type,
  pointVaries: false,
  cluesIn,
  read(text, clues) {
    const instant = instantOf(plain(text), clues);
    const iso = instant === undefined ? '' : new Date(instant).toISOString();
    return /^[12]\d{3}-/.test(iso) ? iso.slice(0, length) : undefined;
  },
});

/** In UTC, to the millisecond. A time without an offset is taken as UTC. */
export const timestamps = instants('TIMESTAMP', '2024-03-02T15:00:00.000'.length);
export const dates = instants('DATE', '2024-03-02'.length);

/** Milliseconds after midnight UTC. */
export const timesOfDay: Notation = {
  type: 'INTEGER',
  pointVaries: false,
  cluesIn: () => [],
  read(text) {
    const time = TIME.exec(` ${plain(text)}`);
    const millis = time?.index === 0 ? millisOf(time) : undefined;
    if (millis !== undefined) return String(millis);
    return /^0[.,]\d+$/.test(text)
      ? String(Math.round(Number(text.replace(',', '.')) * 86_400) * 1000)
      : undefined;
  },
};
