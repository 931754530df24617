import { barX, ruleX, text } from '@observablehq/plot';
import { along, chart, wholeTicks } from '../../../../report/page/charts/chart.ts';
import { inGroup } from '../../../../report/page/charts/explore.ts';
import { namedRows } from '../../../../report/page/charts/rows.ts';
import { seconds, shortened } from '../../../../report/page/words.ts';
import type { Duel, Season } from '../../../openf1/report/contents.ts';
import { colourOf } from '../liveries.ts';

const ROOM_FOR_LABEL = 54;

/** Teammates back to back: the one who was faster more often on the right. */
export function duelChart(season: Season): HTMLElement {
  const placeOf = (duel: Duel): number => season.teams.findIndex(({ team }) => team === duel.team);
  const duels = season.duels.toSorted((a, b) => placeOf(a) - placeOf(b));
  const [right = 1, left = 0] = [0, 1].map((side) =>
    Math.max(1, ...duels.map(({ faster }) => faster[side] ?? 0)),
  );
  const teams = duels.map(({ team }) => team);
  return chart('Teammates in qualifying', (width) => ({
    plot: {
      ...namedRows(teams, width),
      marginRight: 0,
      x: {
        ...along('Sessions as the faster of the two'),
        ...wholeTicks(-left, right, width / 70),
        domain: [-left, right],
        inset: ROOM_FOR_LABEL,
        tickFormat: (count: number) => String(Math.abs(count)),
      },
      marks: [
        duels.map(({ team, codes, faster: [won, lost] }, row) => {
          const own = { y: () => row, ...inGroup(row) };
          const bar = { ...own, x: Number, fill: () => colourOf(season, team), rx: 2 };
          return [
            barX([won], bar),
            barX([-lost], { ...bar, fillOpacity: 0.45 }),
            text([`${won} ${shortened(codes[0], 4)}`], {
              ...own,
              x: won,
              dx: 5,
              textAnchor: 'start',
              fill: 'var(--ink)',
            }),
            text([`${shortened(codes[1], 4)} ${lost}`], { ...own, x: -lost, dx: -5, textAnchor: 'end' }),
          ];
        }),
        ruleX([0], { strokeOpacity: 0.5 }),
      ],
    },
    spots: duels.map((duel, y) => [
      { from: -duel.faster[1], x: duel.faster[0], y, lights: [y], says: () => describe(duel) },
    ]),
  }));
}

function describe({ team, names, faster, medianGapMillis }: Duel): string[] {
  return [
    team,
    `${names[0]} ${faster[0]}–${faster[1]} ${names[1]}`,
    `Median gap: ${seconds(Math.abs(medianGapMillis))} to ${names[medianGapMillis <= 0 ? 0 : 1]}`,
  ];
}
