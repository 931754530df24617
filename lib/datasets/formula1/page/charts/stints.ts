import { barX, dot, text } from '@observablehq/plot';
import { along, chart, LETTER, wholeTicks } from '../../../../report/page/charts/chart.ts';
import { inGroup } from '../../../../report/page/charts/explore.ts';
import { namedRows } from '../../../../report/page/charts/rows.ts';
import { counted, heading, seconds, shortened } from '../../../../report/page/words.ts';
import type { Car, Race, Spell } from '../../../openf1/report/contents.ts';
import { MAX_LAP } from '../../../openf1/report/contents.ts';
import { COMPOUNDS } from '../../../openf1/vocabulary/tyres.ts';

export function tyreOf(compound: string | null): { name: string; colour: string } {
  const known = COMPOUNDS.find((each) => each === compound)?.toLowerCase();
  return { name: heading(compound?.toLowerCase() ?? 'not known'), colour: `var(--${known ?? 'other-tyre'})` };
}

/** Without laps, a car's stops still cut its race into stints, on tyres that are not known. */
export function stintsOf({ stints, stops, laps }: Car): readonly Spell[] {
  if (stints.length > 0) return stints;
  const ends = [...new Set([...stops.map(([lap]) => lap), Math.min(laps ?? 0, MAX_LAP)])].sort(
    (a, b) => a - b,
  );
  return ends
    .map((to, index) => ({ from: (ends[index - 1] ?? 0) + 1, to, of: null }))
    .filter(({ to }) => to > 0);
}

export function stintChart({ cars }: Race): HTMLElement {
  const rows = cars.map((car) => ({ car, stints: stintsOf(car) })).filter(({ stints }) => stints.length > 0);
  const laps = Math.max(1, ...rows.map(({ stints }) => stints.at(-1)?.to ?? 0));
  const codes = rows.map(({ car }) => shortened(car.code, 4));
  return chart('Tyre stints and stops', (width) => ({
    plot: {
      ...namedRows(codes, width, 23),
      marginLeft: 48,
      marginRight: 12,
      x: { ...along('Lap'), domain: [0, laps], ...wholeTicks(0, laps, width / 45) },
      marks: rows.map(({ car, stints }, row) => {
        const own = { y: () => row, ...inGroup(row) };
        return [
          barX(stints, {
            ...own,
            x1: ({ from }) => from - 1,
            x2: 'to',
            fill: ({ of }) => tyreOf(of).colour,
            rx: 3,
            insetRight: 1.5,
          }),
          text(stints, {
            ...own,
            x: ({ from, to }) => (from - 1 + to) / 2,
            text: (stint) => caption(stint, (width - 60) / laps),
            fill: ({ of }) => (COMPOUNDS.includes(of) ? '#14161a' : 'var(--ink)'),
            fontSize: 10,
            fontWeight: 600,
          }),
          dot(car.stops, {
            ...own,
            x: ([lap]) => lap,
            r: 3.5,
            dx: -0.75,
            fill: 'var(--ink)',
            stroke: 'var(--card)',
          }),
        ];
      }),
    },
    spots: rows.map(({ car, stints }, y) =>
      stints.map((stint) => ({
        from: stint.from - 1,
        x: stint.to,
        y,
        lights: [y],
        says: () => describe(car, stint),
      })),
    ),
  }));
}

/** As much of the compound's name as fits. */
function caption({ from, to, of }: Spell, lapWidth: number): string {
  const { name } = tyreOf(of);
  const letters = ((to - from + 1) * lapWidth - 12) / LETTER;
  if (letters < 1) return '';
  if (of === null) return '?';
  return letters < name.length ? name.slice(0, 1) : name;
}

function describe({ name, stops }: Car, { from, to, of }: Spell): (string | undefined)[] {
  const stop = stops.find(([lap]) => lap === to);
  return [
    name,
    `${of ? `${tyreOf(of).name}, laps` : 'Laps'} ${from}–${to} (${counted(to - from + 1, 'lap')})`,
    stop && (stop[1] === null ? 'Then a stop' : `Then ${seconds(1000 * stop[1], 1)} in the pit lane`),
  ];
}
