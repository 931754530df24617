import { breakable, type Child, el } from './dom.ts';

export function title(name: string, subtitle: string, ...choosers: Child[]): HTMLElement {
  return el(
    'div',
    { class: 'title' },
    el('div', {}, el('h1', {}, breakable(name)), subtitle && el('p', {}, subtitle)),
    el('div', { class: 'choosers' }, choosers),
  );
}

export function card(name: string, note: string, ...body: Child[]): HTMLElement {
  return el(
    'section',
    { class: 'card', 'aria-label': name },
    el('h2', {}, name),
    note && el('p', { class: 'note' }, note),
    body,
  );
}

/** Side by side where there is room. */
export const pair = (...parts: Child[]): HTMLElement => el('div', { class: 'pair' }, parts);

export const stack = (...parts: Child[]): HTMLElement => el('div', { class: 'stack' }, parts);

export const notice = (...text: Child[]): HTMLElement => el('p', { class: 'notice' }, text);

export const alarm = (text: string): HTMLElement => el('p', { class: 'notice alarm' }, text);

export type Headline = readonly [label: string, value: string, detail: string];

export function headlines(...all: (Headline | false | undefined)[]): Child {
  const known = all.filter((each) => each !== false && each !== undefined);
  const tiles = known.map(([label, value, detail]) =>
    el('div', {}, el('dt', {}, label), el('dd', {}, value), el('dd', { class: 'note' }, detail)),
  );
  return tiles.length > 0 && el('dl', { class: 'headlines' }, tiles);
}

/** Each name once, after a patch of its colour. */
export function legend(keys: readonly { name: string; colour: string }[]): Child {
  const items = [...new Map(keys.map(({ name, colour }) => [name, colour]))].map(([name, colour]) => {
    const patch = el('span', { 'aria-hidden': true });
    patch.style.background = colour;
    return el('li', {}, patch, name);
  });
  return items.length > 0 && el('ul', { class: 'legend' }, items);
}
