import { moneyOf } from './money.ts';
import { Ambiguous, type Clue, type Clues, hasPoint, type Mark, type Notation, plain } from './notation.ts';

/** A number taken apart. If it has one mark before three digits, that may be a decimal or a thousands mark. */
export interface Numeral {
  readonly sign: '' | '-';
  readonly whole: string;
  readonly fraction: string;
  readonly exponent: number;
  readonly decimal?: Mark;
  readonly grouping?: string;
  readonly doubtful?: Mark;
}

const UNGROUPED = /^(\d*)(?:([.,])(\d*))?(?:e([+-]?\d{1,3}))?$/i;
const GROUPED = /^([1-9]\d{0,2}([.,' ’])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d*))?$/;
/** India groups by hundreds above the first thousand: 12,34,567.50. */
const IN_LAKHS = /^([1-9]\d?(,)(?:\d\d,)+\d{3})(?:(\.)(\d*))?$/;

export function numeralOf(written: string): Numeral | undefined {
  // Accountants put a negative number in brackets, or its sign behind it.
  const text = plain(written).replace(/^\(([\d.,' ]+)\)$|^([\d.,' ]+)-$/, '-$1$2');
  const sign = text.startsWith('-') ? '-' : '';
  const digits = text.replace(/^[+-] ?/, '');
  const [matched, whole = '', mark, fraction = '', exponent] = UNGROUPED.exec(digits) ?? [];
  if (matched !== undefined) {
    if (whole + fraction === '') return undefined;
    const role = /^[1-9]\d{0,2}[.,]\d{3}$/.test(digits) ? 'doubtful' : 'decimal';
    return { sign, whole, fraction, exponent: Number(exponent ?? 0), [role]: mark };
  }
  const [, groups, grouping, decimal, rest = ''] = GROUPED.exec(digits) ?? IN_LAKHS.exec(digits) ?? [];
  if (!groups) return undefined;
  return {
    sign,
    whole: groups.replace(/\D/g, ''),
    fraction: rest,
    exponent: 0,
    grouping,
    decimal: decimal as Mark,
  };
}

export function markClues({ decimal, grouping }: Numeral): Clue[] {
  const clues: Clue[] = decimal ? [`decimal ${decimal}`] : [];
  return grouping === '.' || grouping === ',' ? [...clues, `grouping ${grouping}`] : clues;
}

/** Settles a doubtful mark. A comma or a grouping in any cell puts the points of its neighbours in doubt too. */
export function settled(
  numeral: Numeral,
  clues: () => Clues,
  groups: (mark: Mark, clues: Clues) => boolean,
): Numeral {
  const { whole, fraction, decimal, grouping, doubtful } = numeral;
  if (decimal === ',' || grouping) clues();
  return doubtful && groups(doubtful, clues())
    ? { ...numeral, whole: whole + fraction, fraction: '' }
    : numeral;
}

/** The digits before and after the point, once it is moved `places` to the right. */
export function shifted(
  { whole, fraction, exponent }: Numeral,
  places = 0,
): [whole: bigint, fraction: string] {
  const point = whole.length + exponent + places;
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, '0');
  return [BigInt(digits.slice(0, Math.max(0, point))), digits.slice(Math.max(0, point))];
}

const other = (mark: Mark): Mark => (mark === '.' ? ',' : '.');

const eitherMark = (mark: Mark): Ambiguous =>
  new Ambiguous(
    `may have a decimal ${mark === '.' ? 'point' : 'comma'} or a thousands separator, and the file does not show which. Save numbers as 1234.5.`,
  );

function groupsNumber(mark: Mark, { column, file }: Clues): boolean {
  const isDecimal = column.has(`decimal ${mark}`);
  if (file.has(`grouping ${mark}`)) {
    if (isDecimal) throw eitherMark(mark);
    return true;
  }
  if (mark === ',' && column.has('decimal .') && !file.has('decimal ,')) return true;
  const isUsual = mark === '.' || file.has('decimal ,');
  if (isDecimal || (isUsual && !column.has(`decimal ${other(mark)}`))) return false;
  throw eitherMark(mark);
}

/** A number that may be money. Dollars, pounds, yen and rupees are written with a comma between thousands. */
function amountOf(text: string, clues?: () => Clues): Numeral | undefined {
  const { amount, currency } = moneyOf(text);
  // Dollars are mostly read in SQL, so only a second reading shows whether they stand beside this currency.
  if (currency && currency !== '$') clues?.();
  const numeral = numeralOf(amount);
  if (numeral?.doubtful !== ',' || !/^(?:US)?\$$|^[£¥₹]$/.test(currency ?? '')) return numeral;
  return {
    sign: numeral.sign,
    whole: numeral.whole + numeral.fraction,
    fraction: '',
    exponent: 0,
    grouping: ',',
  };
}

/** What all the notations of numbers share. */
const amounts = (cluesOf: (numeral: Numeral) => Clue[]): Omit<Notation, 'type' | 'read'> => ({
  inDoubt: hasPoint,
  cluesIn(text) {
    const numeral = amountOf(text);
    if (!numeral) return [];
    const { currency } = moneyOf(text);
    return currency ? [...cluesOf(numeral), `currency ${currency}`] : cluesOf(numeral);
  },
  review(column) {
    const currencies = [...column].flatMap((clue) => /^currency (.*)/.exec(clue)?.[1] ?? []).sort();
    if (currencies.length < 2) return undefined;
    return `has amounts in ${currencies.slice(0, 5).join(' and ')}, which were read as plain numbers. Give the currency a column of its own.`;
  },
});

export const numbers: Notation = {
  ...amounts(markClues),
  type: 'DOUBLE',
  read(text, clues, doubt) {
    const numeral = amountOf(text, clues);
    if (!numeral) return undefined;
    const { sign, whole, fraction, exponent } = settled(numeral, clues, groupsNumber);
    const value = Number(`${sign}0${whole}.${fraction}e${exponent}`);
    if (!Number.isFinite(value)) return undefined;
    if (!hasDigits(value, whole + fraction))
      doubt(
        'rounded',
        `was rounded to ${value}. To keep every digit, declare the column a long, a decimal or a string.`,
      );
    return String(value);
  },
};

/** Whether a double gives back these digits, when it is printed with as many or with as few as it needs. */
function hasDigits(value: number, written: string): boolean {
  const significant = (text: string): string => text.replace(/e.*|\D/g, '').replace(/^0+|0+$/g, '');
  const digits = significant(written);
  return digits === significant(String(value)) || digits === significant(value.toPrecision(digits.length));
}

/** Warns of zeros before a number, which may be those of a code such as 02134. */
export const mindingZeros = (notation: Notation): Notation => ({
  ...notation,
  cluesIn: (text) => (PADDED.test(text) ? [] : notation.cluesIn(text)),
  read(text, clues, doubt) {
    const value =
      PADDED.test(text) && !notation.type.startsWith('DECIMAL') ? text : notation.read(text, clues, doubt);
    if (value !== undefined && /^[^\d.,]*0+[1-9]/.test(plain(text))) doubt('rounded', LOST_ZEROS);
    return value;
  },
});

/** Whole columns are written so, and it fits any type but a decimal, so it is spared the full reading. */
const PADDED = /^0+[1-9]\d{0,8}$/;

const LOST_ZEROS =
  "lost its leading zeros. To keep them, declare the column a string. If they mean nothing, give it `format: 'zero_padded'`.";

/** How a spreadsheet shows a long number, whose other digits are then lost. */
const CUT_BY_SPREADSHEET = /^-?\d[.,]\d{1,5}E\+\d\d$/;

/** In digits, never through a double. A half is rounded away from zero. */
export const decimals = (precision: number, scale: number): Notation => ({
  ...amounts(markClues),
  type: `DECIMAL(${precision}, ${scale})`,
  read(text, clues, doubt) {
    const numeral = amountOf(text, clues);
    if (!numeral || (CUT_BY_SPREADSHEET.test(text) && numeral.exponent >= 11)) return undefined;
    const [units, rest] = shifted(settled(numeral, clues, groupsNumber), scale);
    const digits = String(units + BigInt(rest >= '5'));
    if (digits.length > precision) return undefined;
    const padded = digits.padStart(scale + 1, '0');
    const value = numeral.sign + (scale > 0 ? `${padded.slice(0, -scale)}.${padded.slice(-scale)}` : padded);
    if (/[1-9]/.test(rest))
      doubt('rounded', `was rounded to ${value}. To keep every digit, declare more decimals.`);
    return value;
  },
});

function groupsInteger(mark: Mark, { column, file }: Clues): boolean {
  if (file.has(`grouping ${mark}`)) return true;
  const [isDecimal, isOther] = [file.has(`decimal ${mark}`), file.has(`decimal ${other(mark)}`)];
  if (isDecimal !== isOther) return isOther;
  if (mark === ',' && !isDecimal) return true;
  // Whole numbers that all end in .000 were merely written with three decimals.
  if (mark === '.' && !column.has('uneven thousands')) return false;
  throw eitherMark(mark);
}

/** From here up, a spreadsheet shows 1.23457E+11 and the other digits are lost. */
const SHOWN_IN_FULL = 10n ** 11n;

export const integers = (type: string, bits: number): Notation => ({
  ...amounts((numeral) =>
    numeral.doubtful && numeral.fraction !== '000' ? ['uneven thousands'] : markClues(numeral),
  ),
  type,
  read(text, clues) {
    const numeral = amountOf(text, clues);
    if (!numeral) return undefined;
    const [size, fraction] = shifted(settled(numeral, clues, groupsInteger));
    const lostDigits = size >= SHOWN_IN_FULL && numeral.exponent > numeral.fraction.length;
    const value = numeral.sign ? -size : size;
    return /[1-9]/.test(fraction) || lostDigits || BigInt.asIntN(bits, value) !== value
      ? undefined
      : String(value);
  },
});
