import { barX, ruleY } from '@observablehq/plot';
import { along, chart, wholeTicks } from '../../../../report/page/charts/chart.ts';
import { inGroup } from '../../../../report/page/charts/explore.ts';
import { namedRows } from '../../../../report/page/charts/rows.ts';
import { figure } from '../../../../report/page/words.ts';
import { type Dominance, topTens } from '../dominance.ts';

/** A row of seasons for each of the ranked, the stronger the better their average that year. */
export function eraChart(name: string, ranked: readonly Dominance[]): HTMLElement {
  const years = ranked.flatMap(({ seasons }) => seasons.map(({ year }) => year));
  const [from, to] = [Math.min(...years), Math.max(...years)];
  const names = ranked.map((each) => each.name);
  return chart(name, (width) => ({
    plot: {
      ...namedRows(names, width),
      marginRight: 14,
      x: { ...along('Season'), domain: [from - 0.5, to + 0.5], ...wholeTicks(from, to, width / 90) },
      opacity: { type: 'pow', exponent: 2, domain: [1, 10], range: [0.1, 1] },
      marks: ranked.map(({ seasons }, row) => [
        ruleY([row], { strokeOpacity: 0.12 }),
        barX(seasons, {
          x1: ({ year }) => year - 0.45,
          x2: ({ year }) => year + 0.45,
          y: () => row,
          fill: 'var(--accent)',
          fillOpacity: ({ score, finishes }) => score / finishes,
          rx: 1,
          ...inGroup(row),
        }),
      ]),
    },
    spots: ranked.map(({ name, seasons }, y) =>
      seasons.map(({ year, score, finishes }) => ({
        x: year,
        y,
        lights: [y],
        says: () => [`${name}, ${year}`, `${figure(score / finishes, 2)} on average`, topTens(finishes)],
      })),
    ),
  }));
}
