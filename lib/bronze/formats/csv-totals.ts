import { andMore, type Warning } from '../warnings.ts';
import { type CsvRow, cellsOf, cellText } from './csv-scanner.ts';

export const TOTAL = /^(grand )?totals?:?$/i;
const INITIALS = new Set(Buffer.from('GgTt'));

/** A row of totals is labelled in its first cell, and does not fill all the others. */
export function looksLikeTotals(row: CsvRow): boolean {
  if (!INITIALS.has(row.text[row.starts[0] as number] as number)) return false;
  return TOTAL.test(cellText(row, 0)) && (row.cells === 1 || cellsOf(row).includes(''));
}

/** A row with words beside its label, such as `Total,France,,5`, is about something of that name. */
export const hasOnlyFigures = (row: CsvRow): boolean =>
  cellsOf(row).every((cell, place) => place === 0 || !/\p{L}{2}/u.test(cell));

/** `Total` may be a firm or a product, so where the first column is text, either reading comes with a warning. */
export function totalsWarnings(leftOut: readonly CsvRow[], kept: readonly number[]): Warning[] {
  const [first] = leftOut;
  const warnings: Warning[] = [];
  if (first) {
    const message = `Line ${first.line}${andMore(leftOut.length)} was left out as a row of totals: ${cellsOf(first).join(',').slice(0, 80)}. If it is data, give the source \`verbatim: true\`.`;
    warnings.push({ check: 'doubtful', count: leftOut.length, message });
  }
  if (kept.length > 0) {
    const message = `Line ${kept[0]}${andMore(kept.length)} begins with "Total" and was read as data. If it is a row of totals, remove it; if not, give the source \`verbatim: true\`.`;
    warnings.push({ check: 'doubtful', count: kept.length, message });
  }
  return warnings;
}
