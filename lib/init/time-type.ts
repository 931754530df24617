import { type Guess, keptAsText, type Reading, type Reads } from './guess.ts';
import type { Candidate } from './naming.ts';
import { type Profile, tallyOf } from './profile.ts';

const CLOCKS = [' %H:%M:%S', ' %H:%M', ' %I:%M:%S %p', ' %I:%M %p'];
const BIRTH_NAME = /birth|born|(^|_)(dob|bday)($|_)|founded|built|died|death/;

const spelled = ({ type, format }: Reading): string =>
  format ? `{ type: '${type}', format: '${format}' }` : `'${type}'`;

/** For a column of dates or times: the one reading that fits them all. */
export async function timeType(column: Candidate & Profile, reads: Reads): Promise<Guess> {
  const type = column.tallies.some(({ hasTime }) => hasTime) ? 'timestamp' : 'date';
  const short = tallyOf(column, 'shortDate');
  const [example = ''] = (short ?? tallyOf(column, 'writtenDate') ?? column.tallies.at(-1))?.examples ?? [];
  const [first, second] = await fittingFormats(type, example, reads);
  // Nobody puts the month first with dots.
  if (first && second && !first.format?.includes('.')) {
    return keptAsText(
      `"${example}" may have the day or the month first. Make it ${spelled(first)}, or '${second.format}'`,
    );
  }
  const reading = first ?? { type };
  if (!first && !(await reads(reading))) {
    const why = short ? 'has two digits for its year' : 'not all such values can be read exactly';
    return keptAsText(`"${example}" looks like a ${type}, but ${why}`);
  }
  if (!short) return reading;
  return !BIRTH_NAME.test(column.name) && (await isOfThisCentury(reading, reads))
    ? {
        ...reading,
        doubt: `has years of two digits, as in "${example}", which are taken to be of this century`,
      }
    : keptAsText(
        `"${example}" does not show its year in full. If the year comes last and is from 1950 to 2035, make it ${spelled(reading)}`,
      );
}

/** Of the formats like the example's, with the day first and with the month first, those that read every value. */
async function fittingFormats(type: 'date' | 'timestamp', example: string, reads: Reads): Promise<Reading[]> {
  const [, mark, year = ''] = /^\d\d?([/.-])\d\d?\1(\d+)/.exec(example) ?? [];
  const fitting: Reading[] = [];
  if (!mark) return fitting;
  for (const clock of type === 'date' ? [''] : CLOCKS) {
    for (const order of [`%d${mark}%m`, `%m${mark}%d`]) {
      const reading = { type, format: `${order}${mark}${year.length === 4 ? '%Y' : '%y'}${clock}` };
      if (await reads(reading)) fitting.push(reading);
    }
    if (fitting.length > 0) break;
  }
  return fitting;
}

/** Whether the dates all lie between 2000 and today, as they would not with the year first. */
async function isOfThisCentury({ type, format }: Reading, reads: Reads): Promise<boolean> {
  const isRecent = (value: string): string =>
    `CAST(${value} AS DATE) BETWEEN DATE '2000-01-01' AND DATE '${new Date().toISOString().slice(0, 10)}'`;
  // With dots or dashes, three short numbers are as often a version, a time or a bank's code.
  if (!format?.includes('/') || !(await reads({ type, format }, isRecent))) return false;
  return !(await reads({ type, format: format.replace(/^\S+/, '%y/%m/%d') }, isRecent));
}
