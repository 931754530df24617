import { Ambiguous, type Clue, type Clues, type Mark, type Notation, plain } from './notation.ts';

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
  const [, groups, grouping, decimal, rest = ''] = GROUPED.exec(digits) ?? [];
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
  const isUsual = mark === '.' || file.has('decimal ,');
  if (isDecimal || (isUsual && !column.has(`decimal ${other(mark)}`))) return false;
  throw eitherMark(mark);
}

export const numbers: Notation = {
  type: 'DOUBLE',
  pointVaries: true,
  cluesIn(text) {
    const numeral = numeralOf(text);
    return numeral ? markClues(numeral) : [];
  },
  read(text, clues) {
    const numeral = numeralOf(text);
    if (!numeral) return undefined;
    const { sign, whole, fraction, exponent } = settled(numeral, clues, groupsNumber);
    const value = Number(`${sign}0${whole}.${fraction}e${exponent}`);
    return Number.isFinite(value) ? String(value) : undefined;
  },
};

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
  type,
  pointVaries: true,
  cluesIn(text) {
    const numeral = numeralOf(text);
    if (!numeral) return [];
    return numeral.doubtful && numeral.fraction !== '000' ? ['uneven thousands'] : markClues(numeral);
  },
  read(text, clues) {
    const numeral = numeralOf(text);
    if (!numeral) return undefined;
    const [size, fraction] = shifted(settled(numeral, clues, groupsInteger));
    const lostDigits = size >= SHOWN_IN_FULL && numeral.exponent > numeral.fraction.length;
    const value = numeral.sign ? -size : size;
    return /[1-9]/.test(fraction) || lostDigits || BigInt.asIntN(bits, value) !== value
      ? undefined
      : String(value);
  },
});
