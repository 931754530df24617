import { sum } from '../../collections.ts';
import type { Histogram } from '../contents.ts';

const BINS = 24;
const MILLIS_A_DAY = 86_400_000;

export type Scale = Histogram['scale'];

export function scaleOf(type: string): Scale | undefined {
  if (type === 'int' || type === 'long') return 'integer';
  if (type === 'date' || type === 'timestamp') return type;
  return type === 'double' || type.startsWith('decimal') ? 'number' : undefined;
}

const isWhole = (scale: Scale): boolean => scale === 'integer' || scale === 'date';

/** SQL for a column's place on its scale. It is NULL for NaN and the infinities. */
export function placeSql(scale: Scale, column: string): string {
  const unit = scale === 'date' ? ` / ${MILLIS_A_DAY}` : '';
  const place = scale === 'date' || scale === 'timestamp' ? `epoch(${column}) * 1000${unit}` : column;
  return `CASE WHEN isfinite(CAST(${place} AS DOUBLE)) THEN CAST(${place} AS DOUBLE) END`;
}

/** The same place, for a value as Iceberg's bounds give it. */
export function placeOf(scale: Scale, text: string): number {
  if (scale === 'date') return Date.parse(text) / MILLIS_A_DAY;
  return scale === 'timestamp' ? Date.parse(`${text.replace(' ', 'T').slice(0, 23)}Z`) : Number(text);
}

/** Empty bins that cover a range. Whole numbers get whole steps, or some bins would hold one value more than others. */
export function binsFor(scale: Scale, from: number, to: number): Histogram | undefined {
  const span = to - from;
  if (!Number.isFinite(span)) return undefined;
  const step = isWhole(scale) ? Math.ceil((span + 1) / BINS) : span / BINS;
  const length = isWhole(scale) ? Math.ceil((span + 1) / step) : span > 0 ? BINS : 1;
  return { scale, from, step, counts: Array(length).fill(0) };
}

/** SQL for the bin of a place, which is NULL if the place is. */
export function binSql({ from, step, counts }: Histogram, place: string): string {
  const bin = `floor((${place} - ${double(from)}) / ${double(step || 1)})`;
  return `if(${place} IS NULL, NULL, CAST(least(greatest(${bin}, 0), ${counts.length - 1}) AS INTEGER))`;
}

const double = (value: number): string => `CAST('${value}' AS DOUBLE)`;

interface Range {
  readonly from: number;
  readonly to: number;
  readonly rows: number;
}

/** The bins, with each range's rows spread evenly along it. */
export function spreadOver(bins: Histogram, ranges: readonly Range[]): Histogram {
  const last = bins.counts.length - 1;
  // A whole number fills the unit that it begins.
  const unit = isWhole(bins.scale) ? 1 : 0;
  const shareBefore = (bin: number, { from, to }: Range): number => {
    const edge = bins.from + bin * bins.step;
    if (bin > last) return 1;
    return edge <= from ? 0 : Math.min(1, (edge - from) / (to + unit - from));
  };
  const counts = bins.counts.map((_, bin) =>
    sum(ranges, (range) => range.rows * (shareBefore(bin + 1, range) - shareBefore(bin, range))),
  );
  return { ...bins, counts: counts.map(Math.round) };
}
