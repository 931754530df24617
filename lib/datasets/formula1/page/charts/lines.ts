import { dot, gridY, line, link, type Markish, type ScaleOptions, text } from '@observablehq/plot';
import { along, chart, NARROW, wholeTicks } from '../../../../report/page/charts/chart.ts';
import { inGroup, type Spot } from '../../../../report/page/charts/explore.ts';
import { shortened } from '../../../../report/page/words.ts';
import type { Livery } from '../liveries.ts';

export interface Line {
  readonly label?: string;
  readonly livery: Livery;
  readonly points: readonly Spot[];
  /** Whether it stops short, as a retired car's does. Its label then goes below the others. */
  readonly stopped?: boolean;
}

interface Axis {
  readonly label: string;
  /** From left to right, or from top to bottom. */
  readonly domain: readonly [number, number];
}

interface Lines {
  readonly x: Axis;
  readonly y: Axis & Pick<ScaleOptions, 'ticks'>;
  readonly lines: readonly Line[];
  readonly curve?: 'bump-x';
  /** Marks under the lines, given the width between the margins. */
  readonly behind?: (plotWidth: number) => Markish;
}

const LABEL_HEIGHT = 14;
const MARGINS = { marginTop: 24, marginBottom: 44, marginLeft: 48, marginRight: 56 };

/** A line for each driver, named at its end. */
export function lineChart(name: string, { x, y, lines, curve, behind }: Lines): HTMLElement {
  const [top, bottom] = y.domain;
  const inView = (spot: Spot): boolean => (spot.y - top) * (spot.y - bottom) <= 0;
  const labelled = lines.filter(({ label }) => label);
  const endOf = ({ points }: Line): Spot[] => points.slice(-1).filter(inView);
  return chart(name, (width) => {
    const height = Math.max(width < NARROW ? 320 : 400, 19 * labelled.length);
    const shareOf = ({ points, stopped }: Line): number =>
      stopped ? 1 : Math.min(1, ((points.at(-1)?.y ?? bottom) - top) / (bottom - top));
    const shares = spread(labelled.map(shareOf), LABEL_HEIGHT / height);
    const plotWidth = width - MARGINS.marginLeft - MARGINS.marginRight;
    const reach = x.domain[1] + (16 * (x.domain[1] - x.domain[0])) / plotWidth;
    const ticks = y.ticks ?? wholeTicks(Math.min(top, bottom), Math.max(top, bottom), 8).ticks;
    const placeOf = (each: Line): { x: number; y: number } => ({
      x: reach,
      y: top + (shares[labelled.indexOf(each)] ?? 1) * (bottom - top),
    });
    return {
      plot: {
        ...MARGINS,
        height: height + MARGINS.marginTop + MARGINS.marginBottom,
        x: { ...along(x.label), domain: x.domain, ...wholeTicks(...x.domain, width / 45) },
        y: { ...along(y.label), domain: [bottom, top], ticks, tickFormat: 'd', tickSize: 0, tickPadding: 8 },
        marks: [
          gridY({ ticks }),
          behind?.(plotWidth),
          lines.map((each, group) => lineMarks(each, endOf(each), group, curve)).reverse(),
          labelled.map((each) => labelMarks(each, endOf(each), lines.indexOf(each), placeOf(each))),
        ],
      },
      spots: lines.map((each, group) =>
        each.points.filter(inView).map((spot, at, all) => ({
          ...spot,
          lights: [group],
          named: each.label && at === all.length - 1 ? placeOf(each) : undefined,
        })),
      ),
    };
  });
}

function lineMarks(
  { livery, points, stopped }: Line,
  end: Spot[],
  group: number,
  curve: Lines['curve'],
): Markish {
  const colour = (): string => livery.colour;
  const own = { x: 'x', y: 'y', ...inGroup(group) };
  return [
    line(points, {
      ...own,
      stroke: colour,
      strokeWidth: 1.9,
      strokeDasharray: livery.dashes,
      curve,
      clip: true,
    }),
    dot(
      end,
      stopped
        ? { ...own, stroke: colour, symbol: 'times', r: 4, strokeWidth: 2 }
        : { ...own, fill: colour, r: 2.6 },
    ),
  ];
}

function labelMarks(
  { label = '', livery, stopped }: Line,
  end: Spot[],
  group: number,
  at: { x: number; y: number },
): Markish {
  const colour = (): string => livery.colour;
  const own = { x: 'x', y: 'y', ...inGroup(group) };
  const type = stopped ? {} : { fill: 'var(--ink)', fontWeight: 600 };
  return [
    link(stopped ? [] : end, {
      ...own,
      x2: at.x,
      y2: at.y,
      stroke: colour,
      strokeOpacity: 0.45,
      strokeWidth: 1,
    }),
    dot([at], { ...own, fill: colour, symbol: 'square', r: 2.6, dx: 2 }),
    text([at], {
      ...own,
      ...type,
      text: () => shortened(label, 4),
      dx: 9,
      textAnchor: 'start',
      fontSize: 11,
    }),
  ];
}

/** Moves places between 0 and 1 apart until they are a gap from each other, keeping their order. */
function spread(wanted: readonly number[], gap: number): number[] {
  const order = wanted.map((place, index) => ({ place, index })).sort((a, b) => a.place - b.place);
  let edge = -gap;
  for (const each of order) edge = each.place = Math.max(each.place, edge + gap);
  edge = 1 + gap;
  for (const each of order.toReversed()) edge = each.place = Math.min(each.place, edge - gap);
  return order.sort((a, b) => a.index - b.index).map(({ place }) => place);
}
