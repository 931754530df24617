import { sum } from '../collections.ts';
import type { ColumnType } from '../define/definition.ts';
import { isNested } from '../iceberg/column-type.ts';
import { decimalOf } from '../iceberg/schema.ts';
import type { Guess, Reading, Reads } from './guess.ts';
import type { Candidate } from './naming.ts';
import { type Marks, NUMBER_LOOKS, numberType } from './number-type.ts';
import { type Look, looksOnly, most, type Profile, type Tally } from './profile.ts';
import { timeType } from './time-type.ts';

const LABEL_NAME =
  /(^|_)(zip|zipcode|postcode|postal_code|plz|fips|phone|telephone|tel|mobile|msisdn|fax|ssn|isbn|ean|upc|gtin|barcode|imei|iban)($|_)/;
/** A point or a comma in such a column divides the parts of a code. */
const CODE_NAME =
  /(version|(^|_)(ver|release|revision|rev|build|firmware|codes?|ids|ref|section|chapter|clause|icd_?\d*))(_(no|num|number))?$/;
const COUNT_NAME = /(^|_)(number|count|position|year)$/;
const CLOCK_NAME = /^(month|week|day|hour|minute)$/;
const TIME_NAME = /(^|_)(at|ts|time|timestamp|epoch|created|updated|modified)(_ms|_millis)?$/;
const DAY_NAME = /(?<!up|candi|man|vali)date|(^|_)(day|dt|dob)$/;
export const ID_NAME = /(^|_)(id|uuid|guid|sku)$|key$/;

/** The narrowest type that every value fits, with room to grow. Where two readings fit, the text is kept. */
export async function guessType(column: Candidate & Profile, marks: Marks, reads: Reads): Promise<Guess> {
  const { name, tallies } = column;
  const only = (...looks: Look[]): boolean => looksOnly(column, looks);
  const stated = statedType(column.types);
  if (stated === 'binary') return { type: stated, doubt: 'holds bytes that are not text' };
  if (stated && column.format) return { type: stated, format: column.format };
  // A duration in Parquet is a long, but is read as seconds.
  if (stated && (stated !== 'long' || only('whole'))) return { type: stated };
  if (tallies.length === 0) return { type: 'string', doubt: 'has no values yet, so its type is unknown' };

  if (LABEL_NAME.test(name) && only(...NUMBER_LOOKS)) return { type: 'string' };
  if (CLOCK_NAME.test(name) && only('whole', 'code') && most(tallies, 'maxLength') === 2)
    return only('whole') ? { type: 'int' } : { type: 'int', format: 'zero_padded' };
  if (only('boolean'))
    return { type: !column.quoted && isBoolean(tallies[0] as Tally) ? 'boolean' : 'string' };
  if (only('whole')) return wholeType(column, tallies[0] as Tally, reads);
  // pandas writes 44 as 44.0 in a column that has a gap.
  const isCount = (ID_NAME.test(name) || COUNT_NAME.test(name)) && only('whole', 'fraction');
  const isCode = CODE_NAME.test(name);
  if (
    isCount &&
    !isCode &&
    !column.quoted &&
    most(tallies, 'maxScale') === 1 &&
    (await reads({ type: 'long' }))
  )
    return { type: 'long' };
  if (only(...NUMBER_LOOKS))
    return isCode || ID_NAME.test(name) ? { type: 'string' } : numberType(column, marks, reads);
  if (only('date', 'timestamp', 'writtenDate', 'shortDate')) {
    // A version such as 2024.1.2 is no date, though a column named `release` may hold dates.
    const isVersion = isCode && tallies.some(({ examples }) => /^[\d.]+$/.test(examples[0] ?? ''));
    return isVersion ? { type: 'string' } : timeType(column, reads);
  }
  return { type: 'string', doubt: strayIn(tallies) };
}

/** The type that all files give, or the wider where they differ. */
export function statedType(types: Candidate['types']): ColumnType | undefined {
  const all = [...types];
  if (all.length === 1 || all.includes(undefined)) return all.length === 1 ? all[0] : undefined;
  // A struct that has gained fields has the longer type.
  if (all.every((type) => isNested(type ?? '')))
    return all.sort((a, b) => String(b).length - String(a).length)[0];
  if (all.every((type) => type === 'int' || type === 'long')) return 'long';
  const scales = all.map((type) => decimalOf(type ?? '')?.scale ?? Number.NaN);
  return scales.some(Number.isNaN) ? undefined : `decimal(38,${Math.max(...scales)})`;
}

/** Without a `yes` beside it, `NO` may be Norway. */
function isBoolean({ examples }: Tally): boolean {
  const words = [...new Set(examples.map((word) => word.toLowerCase()))].sort().join();
  return ['true', 'false', 'false,true', 'no,yes'].includes(words);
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
