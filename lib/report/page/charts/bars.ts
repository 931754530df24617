import { barX, gridX, ruleX, text } from '@observablehq/plot';
import { figure, tick } from '../words.ts';
import { along, chart, LETTER, wholeTicks } from './chart.ts';
import { inGroup } from './explore.ts';
import { namedRows } from './rows.ts';

interface Bar {
  readonly label: string;
  readonly value: number;
  readonly says: readonly string[];
  /** @default the accent */
  readonly colour?: string;
}

export function bars(name: string, axis: string, all: readonly Bar[], digits?: number): HTMLElement {
  const labels = all.map(({ label }) => label);
  const values = all.map(({ value }) => value);
  const [least, most] = [Math.min(0, ...values), Math.max(0, ...values)];
  return chart(name, (width) => {
    const count = width / 130;
    const ticks = values.every(Number.isInteger) ? wholeTicks(least, most, count).ticks : count;
    return {
      plot: {
        ...namedRows(labels, width),
        marginRight: 12 + LETTER * Math.max(...values.map((value) => figure(value, digits).length)),
        x: { ...along(axis), domain: [least, most || 1], ticks, tickSize: 0, tickFormat: tick },
        marks: [
          gridX({ ticks }),
          all.map(({ value, colour = 'var(--accent)' }, row) => [
            barX([value], { x: Number, y: () => row, fill: () => colour, rx: 2, ...inGroup(row) }),
            text([figure(value, digits)], {
              x: Math.max(0, value),
              y: () => row,
              dx: 6,
              textAnchor: 'start',
            }),
          ]),
          ruleX([0], { strokeOpacity: 0.3 }),
        ],
      },
      spots: all.map(({ label, value, says }, y) => [
        { from: 0, x: value, y, lights: [y], says: () => [label, ...says] },
      ]),
    };
  });
}
