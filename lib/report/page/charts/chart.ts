import { type PlotOptions, plot } from '@observablehq/plot';
import { el } from '../dom.ts';
import { explore, type Spot } from './explore.ts';

interface Drawing {
  readonly plot: PlotOptions;
  /** What has a tooltip. Left and right move within a row, up and down between rows. */
  readonly spots: readonly (readonly Spot[])[];
}

export const NARROW = 520;
const LEAST_WIDTH = 260;

/** The width of a letter in a chart, on average. */
export const LETTER = 6.8;

/** Drawn at the width that it is given, so that its text is as large on a phone as on a desk. */
class Chart extends HTMLElement {
  draw?: (width: number) => Drawing;
  private width = 0;

  connectedCallback(): void {
    const width = Math.max(LEAST_WIDTH, this.clientWidth);
    if (!this.draw || width === this.width) return;
    this.width = width;
    const { plot: options, spots } = this.draw(this.width);
    const svg = plot({ width: this.width, color: { type: 'identity' }, ...options });
    svg.setAttribute('aria-hidden', 'true');
    const label = `${this.dataset.label}. Use the arrow keys to read its values.`;
    const frame = el('div', { class: 'frame', tabindex: 0, role: 'application', 'aria-label': label }, svg);
    this.replaceChildren(frame);
    explore(frame, svg, spots);
  }
}

customElements.define('pitwall-chart', Chart);

addEventListener('resize', () => {
  for (const each of document.querySelectorAll<Chart>('pitwall-chart')) each.connectedCallback();
});

export function chart(label: string, draw: (width: number) => Drawing): HTMLElement {
  const element = Object.assign(new Chart(), { draw });
  element.dataset.label = label;
  return element;
}

/** Options for an axis whose label lies along it. */
export const along = (label: string) => ({ label, labelAnchor: 'center', labelArrow: 'none' }) as const;

/** Options for an axis that counts, and so has no ticks between whole numbers. */
export function wholeTicks(from: number, to: number, most: number) {
  const scale = 10 ** Math.max(0, Math.floor(Math.log10((to - from) / most)));
  const step = scale * ([1, 2, 5].find((each) => (to - from) / (each * scale) <= most) ?? 10);
  const first = Math.ceil(from / step);
  const ticks = Array.from(
    { length: Math.floor(to / step) - first + 1 },
    (_, index) => (first + index) * step,
  );
  return { ticks, tickFormat: 'd', tickSize: 0, tickPadding: 8 };
}
