import { dot, gridY, line, type ScaleOptions } from '@observablehq/plot';
import { groupBy } from '../../../collections.ts';
import { teamColour } from '../colours.ts';
import { type Child, el } from '../dom.ts';
import { legend } from '../layout.ts';
import { shortened, tick } from '../words.ts';
import { along, chart, LETTER, NARROW, wholeTicks } from './chart.ts';
import { inGroup } from './explore.ts';

export interface Point {
  /** A number, a date or a time in ISO form, or any other text. */
  readonly x: string | number;
  readonly y: number;
  readonly series: string;
  readonly says: readonly string[];
}

/** Points are marked as long as they stand apart. */
const MAX_DOTS = 40;

/** A line for each series, along numbers, times, or texts in the order in which they come. */
export function seriesChart(name: string, axes: { x: string; y: string }, points: readonly Point[]): Child {
  const { placeOf, scaleFor } = axisOf(points.map(({ x }) => x));
  const lines = [...groupBy(points, ({ series }) => series)].map(([series, own], group) => ({
    name: series,
    colour: teamColour(undefined, group),
    spots: own
      .map(({ x, y, says }) => ({ x: placeOf(x), y, lights: [group], says: () => says }))
      .sort((a, b) => a.x - b.x),
  }));
  const drawing = chart(name, (width) => ({
    plot: {
      height: width < NARROW ? 280 : 340,
      marginTop: 12,
      marginRight: 24,
      marginBottom: 58,
      marginLeft: 60,
      x: { ...along(axes.x), tickSize: 0, tickPadding: 8, ...scaleFor(width) },
      y: { ...along(axes.y), zero: true, nice: true, ticks: 6, tickSize: 0, tickFormat: tick },
      marks: [
        gridY({ ticks: 6 }),
        lines.map(({ spots, colour }, group) => {
          const own = { x: 'x', y: 'y', ...inGroup(group) };
          return [
            line(spots, { ...own, stroke: () => colour, strokeWidth: 1.9 }),
            dot(spots.length > MAX_DOTS ? [] : spots, { ...own, fill: () => colour, r: 2.6 }),
          ];
        }),
      ],
    },
    spots: lines.map(({ spots }) => spots),
  }));
  return el('div', {}, lines.length > 1 && legend(lines), drawing);
}

interface Axis {
  placeOf(x: Point['x']): number;
  scaleFor(width: number): ScaleOptions;
}

function axisOf(values: readonly Point['x'][]): Axis {
  if (values.every((x) => typeof x === 'number')) {
    const [from, to] = [Math.min(...values), Math.max(...values)];
    const isWhole = values.every(Number.isInteger);
    return { placeOf: Number, scaleFor: (width) => (isWhole ? wholeTicks(from, to, width / 70) : {}) };
  }
  const timeOf = (x: Point['x']): number => Date.parse(String(x));
  if (values.every((x) => /^\d{4}-\d\d-\d\d(T|$)/.test(String(x)) && !Number.isNaN(timeOf(x)))) {
    return {
      placeOf: timeOf,
      scaleFor: (width) => ({ type: 'utc', ticks: Math.min(new Set(values).size, width / 80) }),
    };
  }
  const labels = [...new Set(values)];
  const shown = labels.map((label) => shortened(String(label), 12));
  const room = 12 + LETTER * Math.max(...shown.map(({ length }) => length));
  return {
    placeOf: (x) => labels.indexOf(x),
    scaleFor: (width) => ({
      ...wholeTicks(0, labels.length - 1, Math.max(1, (width - 84) / room)),
      tickFormat: (place: number) => shown[place],
    }),
  };
}
