import { type Guess, keptAsText, type Reads } from './guess.ts';
import type { Candidate } from './naming.ts';
import { type Look, looksOnly, most, type Profile, type Tally, tallyOf } from './profile.ts';

const PLAIN_LOOKS: readonly Look[] = ['whole', 'fraction', 'scientific'];
export const NUMBER_LOOKS: readonly Look[] = [...PLAIN_LOOKS, 'money', 'comma', 'bracketed', 'grouped'];

const MONEY_NAME =
  /price|amount|(^|_)amt|total|cost|revenue|salary|wage|balance|acctbal|(^|_)(fees?|tax|tips?|fare|paid|usd|eur|gbp)($|_)|discount|payment|profit|refund/;
const MEASURE_NAME =
  /weight|height|width|length|depth|distance|speed|duration|temperature|pressure|humidity|quantity|volume|percent|latitude|longitude|(^|_)(lat|lon|lng|temp|qty|rate|ratio|rating|score|points|value|avg|average|mean|pct|hours|minutes|seconds|kg|km|cm|mm|ms)($|_)/;

const MAX_PRECISION = 38;

/** What a source's files show of the way they write numbers. */
export interface Marks {
  /** Whether some column has numbers such as `1.5`, or such as `1,5`. */
  readonly point: boolean;
  readonly comma: boolean;
  /** Those who write a decimal comma mostly put something else between cells. */
  readonly allowsComma: boolean;
  /** Whether some column has a number such as `2,639,808`. */
  readonly thousands: boolean;
}

export function marksIn(columns: readonly Profile[], delimiters: readonly (string | undefined)[]): Marks {
  const numbers = columns
    .filter((column) => looksOnly(column, NUMBER_LOOKS))
    .flatMap(({ tallies }) => tallies.flatMap(({ examples }) => examples));
  const has = (decimals: RegExp): boolean => numbers.some((number) => decimals.test(number));
  return {
    point: has(/\.(\d\d?|\d{4,})\D*$/),
    comma: has(/,(\d\d?|\d{4,})\D*$/),
    thousands: has(/\d,\d{3},\d{3}/),
    allowsComma: delimiters.some((delimiter) => delimiter !== undefined && delimiter !== ','),
  };
}

/** For a column of numbers that are not all whole: a double if that holds each exactly, and a decimal for money or more digits. */
export async function numberType(column: Candidate & Profile, marks: Marks, reads: Reads): Promise<Guess> {
  const { name, tallies } = column;
  const commas = tallyOf(column, 'comma');
  if (
    marks.thousands &&
    !marks.comma &&
    looksOnly(column, ['whole', 'comma', 'grouped']) &&
    !MONEY_NAME.test(name)
  ) {
    // By itself `15,224` could be either, so there the other columns decide, as they do in a run.
    const areWhole = tallyOf(column, 'grouped')
      ? await reads({ type: 'long' })
      : commas?.minScale === 3 && commas.maxScale === 3;
    if (areWhole) return { type: 'long' };
  }
  const other = otherReading(column, marks);
  if (other) return keptAsText(`${other}. If it holds numbers, make it 'double' or a decimal`);

  const inexact = tallies.find((tally) => tally.inexact)?.inexact;
  const tooLong = keptAsText(`"${inexact}" has more digits than a number can`);
  const scale = most(tallies, 'maxScale');
  const isScientific = tallyOf(column, 'scientific') !== undefined;
  const isMoney = tallyOf(column, 'money') || (MONEY_NAME.test(name) ? scale <= 4 : hasCents(tallies));
  const fitsDecimal = !isScientific && most(tallies, 'digits') + Math.max(2, scale) <= MAX_PRECISION;
  if (inexact && !fitsDecimal) return tooLong;
  const type = (isMoney || inexact) && fitsDecimal ? decimalFor(tallies) : 'double';
  return looksOnly(column, PLAIN_LOOKS) || (await reads({ type }))
    ? { type }
    : keptAsText(
        `numbers such as "${tallies.findLast(({ look }) => !PLAIN_LOOKS.includes(look))?.examples[0]}" could be read in more than one way`,
      );
}

function hasCents(tallies: readonly Tally[]): boolean {
  const marked = tallies.filter(({ look }) => look !== 'whole');
  return marked.every(({ minScale, maxScale }) => minScale === 2 && maxScale === 2);
}

function decimalFor(tallies: readonly Tally[]): `decimal(${number},${number})` {
  const scale = Math.max(2, most(tallies, 'maxScale'));
  const precision = [15, 18].find((each) => each >= most(tallies, 'digits') + scale + 2) ?? MAX_PRECISION;
  return `decimal(${precision},${scale})`;
}

/** What else the values may be, if they look like numbers but nothing shows that they are. */
function otherReading(column: Candidate & Profile, marks: Marks): string | undefined {
  if (tallyOf(column, 'money') || tallyOf(column, 'grouped')) return undefined;
  const [fraction, comma, bracketed] = (['fraction', 'comma', 'bracketed'] as const).map((look) =>
    tallyOf(column, look),
  );
  const mayBeThousands = (number: string): boolean => /^-?[1-9]\d{0,2}\.\d{3}$/.test(number);
  if (marks.comma && !marks.point && fraction?.examples.every(mayBeThousands))
    return `"${fraction.examples[0]}" may be thousands, as other columns have a decimal comma`;
  if (MONEY_NAME.test(column.name) || MEASURE_NAME.test(column.name)) return undefined;

  const isUsual = !marks.point && (marks.allowsComma || hasCents(column.tallies));
  if (comma && !isUsual && !(comma.minScale === 3 && comma.maxScale === 3))
    return `"${comma.examples[0]}" may be a list, or have a decimal comma`;
  if (bracketed && looksOnly(column, ['bracketed']))
    return `"${bracketed.examples[0]}" may be no negative number`;
  // Numbers are printed with a fixed count of decimals, or with no zero at the end. Versions are not.
  const padded = fraction?.endsInZero;
  if (padded && fraction.maxScale <= 3 && padded.length - padded.indexOf('.') - 1 > fraction.minScale)
    return `"${padded}" may be a code or a version, and as a number is ${Number(padded)}`;
  if (column.quoted && !hasCents(column.tallies))
    return `"${column.tallies[0]?.examples[0]}" is a string in JSON`;
  return undefined;
}
