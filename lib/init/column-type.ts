import { sum } from '../collections.ts';
import type { ColumnType, SourceColumnDefinition } from '../define/definition.ts';
import { decimalOf } from '../iceberg/schema.ts';
import type { Candidate } from './naming.ts';
import type { Look, Profile, Tally } from './profile.ts';

export type Reading = Pick<SourceColumnDefinition, 'type' | 'format'>;

export interface Guess extends Reading {
  /** What its owner should check. */
  readonly doubt?: string;
}

/** Whether a run would read every value of the column in this way, with no warning. */
export type Reads = (reading: Reading) => Promise<boolean>;

const MONEY_NAME =
  /price|amount|(^|_)amt|total|cost|revenue|salary|wage|balance|acctbal|(^|_)(fees?|tax|tips?|fare|paid|usd|eur|gbp)($|_)|discount|payment|profit|refund/;
const LABEL_NAME =
  /(^|_)(zip|zipcode|postcode|postal_code|phone|telephone|mobile|fax|isbn|ean|upc|gtin|iban)($|_)/;
const COUNT_NAME = /(^|_)(number|count|position|year)$/;
const CLOCK_NAME = /^(month|week|day|hour|minute)$/;
const TIME_NAME = /(^|_)(at|ts|time|timestamp|epoch|created|updated|modified)(_ms|_millis)?$/;
const DAY_NAME = /date|(^|_)(day|dt|dob)$/;
export const ID_NAME = /(^|_)(id|uuid|guid|sku)$|key$/;

/** A double holds any number of this many digits, and is printed with at most two more. */
const DOUBLE_DIGITS = 15;

/** The narrowest type that every value fits, with room to grow. Where two readings fit, the text is kept. */
export async function guessType(column: Candidate, { tallies }: Profile, reads: Reads): Promise<Guess> {
  const only = (...looks: Look[]): boolean => tallies.every(({ look }) => looks.includes(look));
  const stated = statedType(column.types);
  // A duration in Parquet is a long, but is read as seconds.
  if (stated && (stated !== 'long' || only('whole'))) return { type: stated };
  if (tallies.length === 0) return { type: 'string', doubt: 'has no values yet, so its type is unknown' };

  if (LABEL_NAME.test(column.name) && only('whole', 'fraction')) return { type: 'string' };
  if (CLOCK_NAME.test(column.name) && only('whole', 'code') && most(tallies, 'maxLength') === 2)
    return { type: 'int' };
  if (only('boolean')) return { type: 'boolean' };
  if (only('whole')) return wholeType(column, tallies[0] as Tally, reads);
  // pandas writes 44 as 44.0 in a column that has a gap.
  const isCount = (ID_NAME.test(column.name) || COUNT_NAME.test(column.name)) && only('whole', 'fraction');
  if (isCount && most(tallies, 'maxScale') === 1 && (await reads({ type: 'long' }))) return { type: 'long' };
  if (only('whole', 'fraction', 'scientific')) return numberType(column.name, tallies);
  if (only('date', 'timestamp', 'writtenDate')) return timeType(tallies, reads);
  if (only('whole', 'fraction', 'money', 'grouped')) {
    const hasCents = tallies.every(({ minScale, maxScale }) => minScale === 2 && maxScale === 2);
    const isMoney = hasCents || tallies.some(({ look }) => look === 'money') || MONEY_NAME.test(column.name);
    const type = isMoney ? decimalFor(tallies) : 'double';
    return (await reads({ type }))
      ? { type }
      : keptAsText(tallies, 'may hold numbers, but they could be read in more than one way');
  }
  return { type: 'string', doubt: strayIn(tallies) };
}

/** The type that all files give, or the wider where they differ. */
function statedType(types: Candidate['types']): ColumnType | undefined {
  const all = [...types];
  if (all.length === 1 || all.includes(undefined)) return all.length === 1 ? all[0] : undefined;
  if (all.every((type) => type === 'int' || type === 'long')) return 'long';
  const scales = all.map((type) => decimalOf(type ?? '')?.scale ?? Number.NaN);
  return scales.some(Number.isNaN) ? undefined : `decimal(38,${Math.max(...scales)})`;
}

async function wholeType({ name, quoted }: Candidate, tally: Tally, reads: Reads): Promise<Guess> {
  const { minLength, maxLength, digits, examples } = tally;
  const length = minLength === maxLength && /^[12]/.test(examples.at(-1) ?? '') ? maxLength : 0;
  const day: Reading = { type: 'date', format: '%Y%m%d' };
  if (length === 8 && DAY_NAME.test(name) && !ID_NAME.test(name) && (await reads(day))) return day;
  const unit = { 10: 'seconds', 13: 'millis', 16: 'micros' }[length];
  if (unit && TIME_NAME.test(name))
    return { type: 'timestamp', format: `epoch_${unit}`, doubt: 'is taken for a time since 1970' };
  if (quoted) return { type: 'string' };
  if (digits > 18) return { type: digits === 19 && (await reads({ type: 'long' })) ? 'long' : 'string' };
  return { type: digits > 6 || ID_NAME.test(name) ? 'long' : 'int' };
}

const most = (tallies: readonly Tally[], figure: 'digits' | 'maxScale' | 'maxLength'): number =>
  Math.max(...tallies.map((tally) => tally[figure]));

function decimalFor(tallies: readonly Tally[]): ColumnType {
  const scale = Math.max(2, most(tallies, 'maxScale'));
  const precision = [15, 18].find((each) => each >= most(tallies, 'digits') + scale + 2) ?? 38;
  return `decimal(${precision},${scale})`;
}

function numberType(name: string, tallies: readonly Tally[]): Guess {
  const fraction = tallies.find(({ look }) => look === 'fraction');
  if (!fraction || tallies.some(({ look }) => look === 'scientific')) return { type: 'double' };
  const { minScale, maxScale, maxLength } = fraction;
  const digits = most(tallies, 'digits');
  const isMoney = MONEY_NAME.test(name) ? maxScale <= 4 : minScale === 2 && maxScale === 2;
  // A sign, a point and the zeros of 0.000… are no digits of a double.
  const outgrowsDouble = digits > DOUBLE_DIGITS || maxLength > DOUBLE_DIGITS + (digits > 0 ? 4 : 8);
  if (!isMoney && !outgrowsDouble) return { type: 'double' };
  return digits + maxScale <= 38
    ? { type: decimalFor(tallies) }
    : keptAsText(tallies, 'has more digits than a number can');
}

const CLOCKS = ['', ' %H:%M:%S', ' %H:%M', ' %I:%M:%S %p', ' %I:%M %p'];

async function timeType(tallies: readonly Tally[], reads: Reads): Promise<Guess> {
  const type = tallies.some(({ hasTime }) => hasTime) ? 'timestamp' : 'date';
  const example = tallies.find(({ look }) => look === 'writtenDate')?.examples[0] ?? '';
  const [, mark, year = ''] = /^\d\d?([/.-])\d\d?\1(\d+)/.exec(example) ?? [];
  for (const clock of mark ? CLOCKS.filter((each) => (each === '') === (type === 'date')) : []) {
    const formats = [
      ['%d', '%m'],
      ['%m', '%d'],
    ].map((parts) => [...parts, year.length === 4 ? '%Y' : '%y'].join(mark) + clock);
    const fitting: string[] = [];
    for (const format of formats) if (await reads({ type, format })) fitting.push(format);
    // Nobody puts the month first with dots.
    if (fitting.length === 1 || (fitting.length === 2 && mark === '.')) return { type, format: fitting[0] };
    if (fitting.length === 2) {
      return {
        type: 'string',
        doubt: `is kept as text, since "${example}" may have the day or the month first. Make it { type: '${type}', format: '${formats[0]}' }, or '${formats[1]}'`,
      };
    }
  }
  return (await reads({ type }))
    ? { type }
    : keptAsText(tallies, `looks like ${type}s, but not all of them can be read exactly`);
}

const keptAsText = (tallies: readonly Tally[], why: string): Guess => ({
  type: 'string',
  doubt: `is kept as text: it ${why}. One is "${tallies.at(-1)?.examples[0]}"`,
});

/** A few words among numbers or dates are more likely mistakes than a sign of text. */
function strayIn(tallies: readonly Tally[]): string | undefined {
  const text = tallies.find(({ look }) => look === 'text');
  if (
    !text ||
    tallies.some(({ look }) => look === 'code') ||
    text.rows > sum(tallies, ({ rows }) => rows) / 20
  )
    return undefined;
  return `is kept as text for the sake of ${text.rows === 1 ? 'one value' : `${text.rows} values such as`} "${text.examples[0]?.slice(0, 40)}"`;
}
