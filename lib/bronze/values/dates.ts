import {
  byColumn,
  byLength,
  countClues,
  doubtCompactDate,
  sinceEpoch,
  spreadsheetDay,
  type Unit,
} from './bare-digits.ts';
import { type Instant, type InstantType, toMicroseconds, toMilliseconds } from './instants.ts';
import { Ambiguous, type Clue, type Clues, type Doubt, type Notation, plain } from './notation.ts';
import { numeralOf } from './numbers.ts';
import { fromZone } from './zones.ts';

const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const TIME =
  /(?:T|,? |_)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:([ap])\.?m\.?)? ?(?:Z|UTC|GMT)? ?(?:([+-])(\d\d?)(?::?(\d\d))?)?$/i;
/** After a space, or in brackets as Java writes it. */
const ZONE = /(?: [[(]?|\[)([a-z]+(?:\/[a-z][\w+-]*){1,2}|(?<=\[)UTC)[\])]?$/i;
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
  /** Since midnight: that of UTC, unless there is a zone. */
  readonly time: Instant;
  readonly zone?: string;
}

function takeApart(written: string): Written | undefined {
  const named = /[a-z]\/[a-z]|]$/i.test(written) ? ZONE.exec(written) : null;
  const text = written.slice(0, named?.index).replace(WEEKDAY, '').replace(COMPACT_TIME, '$1T$2:$3:$4');
  const time = TIME.exec(text);
  const date = text.slice(0, time?.index);
  const form = [YEAR_FIRST, EITHER_ORDER, DOTTED, DAY_AND_NAME, NAME_AND_DAY].find((each) => each.test(date));
  const { year, month = '', day } = form?.exec(date)?.groups ?? {};
  const sinceMidnight = time ? timeOf(time) : { millis: 0, finer: '' };
  if (!year || !sinceMidnight) return undefined;
  const number = Number(month) || MONTHS.findIndex((name) => name.startsWith(month.toLowerCase())) + 1;
  // An offset says more than a zone, whose clocks show one hour twice in autumn.
  const zone = time?.[6] || /(Z|UTC|GMT)$/i.test(text) ? undefined : named?.[1];
  return {
    year,
    month: number,
    day: Number(day),
    eitherOrder: form === EITHER_ORDER,
    time: sinceMidnight,
    zone,
  };
}

function timeOf(time: RegExpExecArray): Instant | undefined {
  const [, hour, minute, second = '0', fraction = '', half, sign, offsetHours = '0', offsetMinutes = '0'] =
    time;
  const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hour);
  const seconds = (hours * 60 + Number(minute)) * 60 + Number(second);
  const isOnClock =
    Number(minute) < 60 && Number(second) < 60 && seconds <= 86_400 && (!half || Number(hour) <= 12);
  if (!isOnClock || Number(offsetHours) > 18 || Number(offsetMinutes) > 59) return undefined;
  const offset = (sign === '-' ? -60 : 60) * (Number(offsetHours) * 60 + Number(offsetMinutes));
  return {
    millis: (seconds - offset) * 1000 + Number(fraction.padEnd(3, '0').slice(0, 3)),
    finer: fraction.slice(3),
  };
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

function writtenInstant(text: string, clues: () => Clues, doubt: Doubt): Instant | undefined {
  const written = takeApart(text);
  if (!written) return undefined;
  const swap = written.eitherOrder && isMonthFirst(written, clues());
  const [month, day] = swap ? [written.day, written.month] : [written.month, written.day];
  const midnight = new Date(0);
  midnight.setUTCFullYear(fullYear(written.year, clues), month - 1, day);
  if (midnight.getUTCMonth() !== month - 1 || midnight.getUTCDate() !== day) return undefined;
  const onClock = midnight.getTime() + written.time.millis;
  const millis = written.zone ? fromZone(onClock, written.zone, doubt) : onClock;
  return millis === undefined ? undefined : { millis, finer: written.time.finer };
}

/** In UTC, to the microsecond. A time without an offset or a zone is taken as UTC. */
export const instants = (type: InstantType): Notation => ({
  type,
  inDoubt: (cell) => `NOT contains(${cell}, '-')`,
  cluesIn: (text) => [...cluesIn(text), ...countClues(plain(text))],
  read(cell, clues, doubt) {
    const text = plain(cell);
    const written = writtenInstant(text, clues, doubt);
    if (written) doubtCompactDate(text, written, doubt);
    const instant = written ?? byColumn(text, clues, doubt);
    return instant && toMicroseconds(type, instant, doubt);
  },
});

/** To the millisecond, for data that is known to be of this century or the last. */
export const millisecondInstants = (type: InstantType): Notation => ({
  type,
  cluesIn,
  read(text, clues, doubt) {
    const instant = writtenInstant(plain(text), clues, doubt) ?? byLength(plain(text));
    return instant && toMilliseconds(type, instant);
  },
});

/** Numbers that are declared to count a unit since 1970, or a spreadsheet's days. A date in words is read too. */
export const counts = (type: InstantType, unit: Unit | 'spreadsheet'): Notation => ({
  type,
  cluesIn,
  read(text, clues, doubt) {
    const count = numeralOf(text);
    const instant = count
      ? unit === 'spreadsheet'
        ? spreadsheetDay(count)
        : sinceEpoch(count, unit)
      : writtenInstant(plain(text), clues, doubt);
    return instant && toMicroseconds(type, instant, doubt);
  },
});

/** SQL that moves a time from `%y`, whose years run from 1969 to 2068, to its century. One in the gap is NULL, and left to `gapYears`. */
export const inCentury = (time: string): string => `CASE
  WHEN year(${time}) <= ${2000 + SHORT_YEARS.last} THEN ${time}
  WHEN year(${time}) >= ${2000 + SHORT_YEARS.first} THEN ${time} - INTERVAL 100 YEAR END`;

/** The values of a format with `%y` whose year is in the gap. `reading` is the SQL that reads them as of this century. */
export const gapYears = (type: InstantType, reading: (cell: string) => string): Notation => ({
  type,
  textOf: (cell) => `CAST(${reading(cell)} AS VARCHAR)`,
  cluesIn: () => [],
  read(text, _, doubt) {
    if (!/^20\d\d-/.test(text)) return undefined;
    doubt(
      'doubtful',
      `was read from a year of two digits, which may be 19${text.slice(2, 4)}. Save dates as 2024-03-02, or declare the column a string.`,
    );
    return text;
  },
});

/** Milliseconds after midnight UTC. */
export const timesOfDay: Notation = {
  type: 'INTEGER',
  cluesIn: () => [],
  read(text) {
    const time = TIME.exec(` ${plain(text)}`);
    const read = time?.index === 0 ? timeOf(time) : undefined;
    if (read) return String(read.millis + Number(read.finer >= '5'));
    return /^0[.,]\d+$/.test(text)
      ? String(Math.round(Number(text.replace(',', '.')) * 86_400) * 1000)
      : undefined;
  },
};
