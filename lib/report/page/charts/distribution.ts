import { sum } from '../../../collections.ts';
import type { ColumnProfile, Histogram } from '../../contents.ts';
import { type Child, el } from '../dom.ts';
import { counted, percent, shortened } from '../words.ts';

// A table can have hundreds of these, so they are plain elements and not charts of Plot's.

const MILLIS_A_DAY = 86_400_000;

interface Bin {
  readonly label: string;
  readonly rows: number;
}

/** How a column's values are spread: over its range, or over its commonest values. `total` is the rows that were counted. */
export function distribution(
  { histogram, commonest, distinct, min, max }: ColumnProfile,
  total: number,
): Child {
  if (distinct === 1 || (min !== undefined && min === max && !min.endsWith('…'))) return remark('1 value');
  if (histogram) {
    const bins = histogram.counts.map((rows, bin) => ({ label: labelOf(histogram, bin), rows }));
    return columns(
      bins,
      sum(bins, ({ rows }) => rows),
      'range',
    );
  }
  const [top] = commonest ?? [];
  if (!commonest || !top) return undefined;
  const values = distinct === undefined ? 'Many values' : counted(distinct, 'value');
  if (top.rows === 1 && distinct !== undefined) return remark(`${values}, none twice`);
  // The commonest of so many values say nothing of the column.
  if (100 * top.rows < total) return remark(values);
  const bins = commonest.map(({ value, rows }) => ({ label: value, rows }));
  const share = `${percent(top.rows, total)} “${shortened(top.value, 18)}”`;
  return [
    columns(bins, total, 'values'),
    el('span', { class: 'caption' }, distinct ? `${values}, ${share}` : share),
  ];
}

const remark = (text: string): HTMLElement => el('span', { class: 'quiet' }, text);

function columns(bins: readonly Bin[], total: number, kind: 'range' | 'values'): HTMLElement {
  const most = Math.max(1, ...bins.map(({ rows }) => rows));
  const says = ({ label, rows }: Bin): string => `${label}: ${percent(rows, total)}`;
  const bars = bins.map((bin) => {
    const bar = el('span', {});
    // A bin with any row at all must show: that is how an outlier is seen.
    bar.style.height = bin.rows > 0 ? `max(2px, ${(100 * bin.rows) / most}%)` : '0';
    return el('span', { title: says(bin) }, bar);
  });
  const label = bins
    .filter(({ rows }) => rows > 0)
    .map(says)
    .join('; ');
  return el('span', { class: `distribution ${kind}`, role: 'img', 'aria-label': label }, bars);
}

function labelOf({ scale, from, step }: Histogram, bin: number): string {
  const start = from + bin * step;
  const end = scale === 'integer' || scale === 'date' ? start + step - 1 : start + step;
  const spelled = (place: number): string => {
    if (scale === 'integer') return String(place);
    if (scale === 'number') return String(Number(place.toPrecision(6)));
    const time = new Date(scale === 'date' ? place * MILLIS_A_DAY : place).toJSON() ?? '';
    return time.slice(0, scale === 'date' ? 10 : 19).replace('T', ' ');
  };
  return spelled(start) === spelled(end) ? spelled(start) : `${spelled(start)} to ${spelled(end)}`;
}
