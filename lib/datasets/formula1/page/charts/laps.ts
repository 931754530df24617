import { type Markish, rect, text } from '@observablehq/plot';
import { LETTER } from '../../../../report/page/charts/chart.ts';
import type { Spot } from '../../../../report/page/charts/explore.ts';
import { heading, seconds } from '../../../../report/page/words.ts';
import type { Car, Race } from '../../../openf1/report/contents.ts';
import type { Livery } from '../liveries.ts';
import { type Line, lineChart } from './lines.ts';

export const NEUTRALISATIONS: ReadonlyMap<string | null, { name: string; colour: string }> = new Map([
  ['SC', { name: 'Safety car', colour: 'var(--safety-car)' }],
  ['VSC', { name: 'Virtual safety car', colour: 'var(--virtual-safety-car)' }],
  ['RED', { name: 'Red flag', colour: 'var(--red-flag)' }],
]);

type Liveries = (car: Car) => Livery;

const lastLapOf = ({ positions }: Car): number =>
  positions.findLastIndex((position) => position !== null) + 1;

export const lapsRun = ({ cars }: Race): number => Math.max(0, ...cars.map(lastLapOf));

export function positionChart(race: Race, liveries: Liveries): HTMLElement {
  const lines = linesOf(race, liveries, (car) => [car.grid, ...car.positions]);
  // A grid place beyond the field is a fault in the data, and must not stretch the chart.
  const places = Math.min(99, Math.max(2, ...lines.flatMap(({ points }) => points.map(({ y }) => y))));
  const ticks = Array.from({ length: places }, (_, index) => index + 1);
  const first = race.cars.some(({ grid }) => grid !== null) ? 0 : 1;
  return lineChart('Positions lap by lap', {
    x: { label: first === 0 ? 'Lap (0 is the grid)' : 'Lap', domain: [first, Math.max(2, lapsRun(race))] },
    y: { label: 'Position', domain: [0.5, places + 0.5], ticks },
    lines,
    curve: 'bump-x',
    behind: (width) => bands(race, width),
  });
}

export function gapChart(race: Race, liveries: Liveries): HTMLElement {
  const lines = linesOf(race, liveries, (car) => [null, ...car.gapsMillis.map((gap) => gap && gap / 1000)]);
  // A car that waits in its garage would press all the others into the top of the chart.
  const gaps = lines.flatMap(({ points }) => points.map(({ y }) => y)).sort((a, b) => a - b);
  const widest = Math.max(5, Math.min(gaps.at(-1) ?? 0, 1.6 * (gaps[Math.floor(0.95 * gaps.length)] ?? 0)));
  return lineChart('Gap to the leader', {
    x: { label: 'Lap', domain: [1, Math.max(2, lapsRun(race))] },
    y: { label: 'Seconds behind the leader', domain: [-0.015 * widest, 1.015 * widest] },
    lines,
    behind: (width) => bands(race, width),
  });
}

/** One that retires in the last laps is classified all the same. A finisher's outcome is a time, a gap or this word. */
const hasRetired = ({ outcome }: Car): boolean =>
  outcome !== null && !/\d|^(Finished|Disqualified)$/.test(outcome);

/** `values` are by lap, from the grid. */
function linesOf(race: Race, liveries: Liveries, values: (car: Car) => readonly (number | null)[]): Line[] {
  // A lapped car takes the flag a few laps short. The rules classify one that ran nine tenths.
  const distance = 0.9 * lapsRun(race);
  return race.cars
    .map((car) => ({
      label: car.code,
      livery: liveries(car),
      stopped: lastLapOf(car) < distance || (hasRetired(car) && lastLapOf(car) < lapsRun(race)),
      points: values(car).flatMap((y, x): Spot[] =>
        y === null ? [] : [{ x, y, says: () => describe(race, car, x) }],
      ),
    }))
    .filter(({ points }) => points.length > 0);
}

function describe(race: Race, car: Car, lap: number): ReturnType<Spot['says']> {
  const title = [car.name, car.team].filter(Boolean).join(', ');
  if (lap === 0) return [title, `P${car.grid} on the grid`];
  const during = ({ from, to }: { from: number; to: number }): boolean => from <= lap && lap <= to;
  const gap = car.gapsMillis[lap - 1];
  const tyre = car.stints.find(during)?.of;
  return [
    title,
    `Lap ${lap}: P${car.positions[lap - 1]}${gap ? `, ${seconds(gap)} behind the leader` : ''}`,
    tyre && `${heading(tyre.toLowerCase())} tyres`,
    car.stops.some(([inLap]) => inLap === lap) && 'Pit stop',
    NEUTRALISATIONS.get(race.neutralised.find(during)?.of ?? null)?.name,
  ];
}

/** Shades the neutralised laps, and names those with room for it. */
function bands(race: Race, width: number): Markish {
  const lapWidth = width / lapsRun(race);
  return race.neutralised.map(({ from, to, of }) => [
    rect([of], { x1: from - 1, x2: to, fill: () => NEUTRALISATIONS.get(of)?.colour, clip: true }),
    (to - from + 1) * lapWidth >= LETTER * String(of).length - 4
      ? text([of], {
          x: Math.max(1, (from - 1 + to) / 2),
          frameAnchor: 'top',
          dy: -14,
          fontSize: 10,
          fontWeight: 600,
        })
      : null,
  ]);
}
