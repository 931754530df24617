import type { Plot } from '@observablehq/plot';
import { el } from '../dom.ts';

// Plot's own tips answer only to a pointer. These answer to the keyboard too, and are read aloud.

export interface Spot {
  /** On the chart's scales. */
  readonly x: number;
  readonly y: number;
  /** Where a bar begins, if all of it down to `x` is this spot. */
  readonly from?: number;
  /** The tooltip's lines, of which the first is its title. */
  readonly says: () => readonly (string | false | null | undefined)[];
  /** The place of a name that stands for it. Pointing there picks it, whatever else is near. */
  readonly named?: { readonly x: number; readonly y: number };
  /** The groups of marks that stay bright meanwhile. */
  readonly lights?: readonly number[];
}

interface Placed {
  readonly spot: Spot;
  readonly left: number;
  readonly right: number;
  readonly top: number;
}

const REACH = 48;
const NAME_REACH = 10;

/** The class of a mark that fades while another group is looked at. */
export const inGroup = (group: number): { className: string } => ({ className: `group-${group}` });

export function explore(frame: HTMLElement, svg: Element & Plot, spots: readonly (readonly Spot[])[]): void {
  const [x, y] = [pixels(svg, 'x'), pixels(svg, 'y')];
  const place = (spot: Spot): Placed => {
    const ends = [x(spot.from ?? spot.x), x(spot.x)];
    return { spot, left: Math.min(...ends), right: Math.max(...ends), top: y(spot.y) };
  };
  const rows = spots.filter((row) => row.length > 0).map((row) => row.map(place));
  const all = rows.flat();
  const tip = el('div', { class: 'tip', role: 'status' });
  const ring = el('div', { class: 'ring', hidden: true });
  frame.append(ring, tip);

  let current: Placed | undefined;
  function show(placed: Placed | undefined): void {
    if (placed === current) return;
    current = placed;
    ring.hidden = !placed || placed.spot.from !== undefined;
    tip.replaceChildren(...(placed?.spot.says() ?? []).flatMap((line) => (line ? el('div', {}, line) : [])));
    light(svg, placed?.spot.lights);
    if (placed) position(frame, tip, ring, placed);
  }

  function point({ clientX, clientY }: PointerEvent): void {
    const box = svg.getBoundingClientRect();
    const [left, top] = [clientX - box.left, clientY - box.top];
    const offset = ({ spot }: Placed): number => Math.abs(y(spot.named?.y ?? 0) - top);
    const [named] = all
      .filter(({ spot }) => spot.named && left >= x(spot.named.x) - 4)
      .sort((a, b) => offset(a) - offset(b));
    const found = nearest(all, left, top);
    if (named && offset(named) <= NAME_REACH) show(named);
    else show(found && distance(found, left, top) <= REACH ? found : undefined);
  }
  frame.addEventListener('pointermove', point);
  frame.addEventListener('pointerdown', point);
  frame.addEventListener('pointerleave', ({ pointerType }) => pointerType === 'touch' || show(undefined));
  frame.addEventListener('blur', () => show(undefined));
  frame.addEventListener('keydown', (event) => {
    if (event.key === 'Escape') return show(undefined);
    if (!/^(Arrow|Home|End)/.test(event.key) || event.altKey || event.metaKey) return;
    event.preventDefault();
    show(current ? (step(rows, current, event.key) ?? current) : all[0]);
    tip.scrollIntoView({ block: 'nearest', inline: 'nearest' });
  });
}

function pixels(svg: Plot, axis: 'x' | 'y'): (value: number) => number {
  const scale = svg.scale(axis);
  return (value) => scale?.apply(value) + (scale?.bandwidth ?? 0) / 2;
}

const distance = (placed: Placed, left: number, top: number): number =>
  Math.hypot(Math.max(placed.left - left, 0, left - placed.right), placed.top - top);

function nearest(all: readonly Placed[], left: number, top: number): Placed | undefined {
  return all.reduce(
    (best, each) => (best && distance(best, left, top) <= distance(each, left, top) ? best : each),
    all[0],
  );
}

function step(rows: readonly Placed[][], from: Placed, key: string): Placed | undefined {
  const index = rows.findIndex((row) => row.includes(from));
  const row = rows[index] ?? [];
  if (key === 'Home' || key === 'End') return row.at(key === 'Home' ? 0 : -1);
  if (key === 'ArrowLeft' || key === 'ArrowRight')
    return row[row.indexOf(from) + (key === 'ArrowLeft' ? -1 : 1)];
  const offset = ({ left }: Placed): number => Math.abs(left - from.left);
  return rows[index + (key === 'ArrowUp' ? -1 : 1)]?.toSorted((a, b) => offset(a) - offset(b))[0];
}

function light(svg: Element, groups: readonly number[] | undefined): void {
  const lit = groups?.map((group) => inGroup(group).className);
  for (const marks of svg.querySelectorAll('g[class^="group-"]')) {
    marks.classList.toggle('faded', lit?.every((name) => !marks.classList.contains(name)) ?? false);
  }
}

/** Puts the tooltip beside its spot, on a side where it fits. */
function position(
  frame: HTMLElement,
  tip: HTMLElement,
  ring: HTMLElement,
  { left, right, top }: Placed,
): void {
  const gap = 14;
  const [width, height] = [tip.offsetWidth, tip.offsetHeight];
  const room = frame.clientWidth - width;
  const beside = [right + gap, left - gap - width].find((start) => start >= 0 && start <= room);
  const clear = top - gap - height >= 0 ? top - gap - height : top + gap;
  const level = Math.max(0, Math.min(top - height / 2, frame.clientHeight - height));
  tip.style.left = `${beside ?? Math.max(0, Math.min((left + right - width) / 2, room))}px`;
  tip.style.top = `${beside === undefined ? clear : level}px`;
  ring.style.left = `${right}px`;
  ring.style.top = `${top}px`;
}
