import { type Child, el } from './dom.ts';
import { figure, UNKNOWN } from './words.ts';

export interface Column<Row> {
  readonly head: string;
  readonly cell: (row: Row) => Child | number;
  /** Classes of table.css, such as `prose` to wrap, or `minor` to hide on a phone. Numbers get `number` unasked. */
  readonly kind?: string;
  /** @default as many as a number needs, up to three */
  readonly digits?: number;
}

/** One that is too wide scrolls within its card. A column of which nothing is known is left out. */
export function table<Row>(
  label: string,
  rows: readonly Row[],
  columns: readonly Column<Row>[],
): HTMLElement {
  const known = columns.filter(({ cell }) => rows.some((row) => cell(row) !== null));
  const kinds = known.map(({ cell, kind = '' }) =>
    rows.some((row) => typeof cell(row) === 'number') ? `number ${kind}` : kind,
  );
  const head = known.map(({ head }, index) => el('th', { scope: 'col', class: kinds[index] }, head));
  const body = rows.map((row) =>
    el(
      'tr',
      {},
      known.map(({ cell, digits }, index) => el('td', { class: kinds[index] }, shown(cell(row), digits))),
    ),
  );
  return el(
    'div',
    { class: 'table', tabindex: 0, role: 'group', 'aria-label': label },
    el('table', {}, el('thead', {}, el('tr', {}, head)), el('tbody', {}, body)),
  );
}

const shown = (value: Child | number, digits?: number): Child =>
  typeof value === 'number' ? figure(value, digits) : (value ?? UNKNOWN);

/** A small bar for a share between 0 and 1. */
export function meter(share: number, colour: string): HTMLElement {
  const bar = el('span', {});
  bar.style.width = `${100 * (share || 0)}%`;
  bar.style.background = colour;
  return el('span', { class: 'meter', 'aria-hidden': true }, bar);
}

/** What went wrong, over an example of it. */
export const explained = (what: string, example?: string | null): Child => [
  what,
  example && el('samp', {}, example),
];

/** The rows that failed a check. Its level shows in words, since a phone has no room for a column of it. */
export const failedRows = ({ rows, level }: { rows: number; level: string }): Child =>
  level === 'critical'
    ? el('span', { class: 'failed' }, `${figure(rows)} failed`)
    : el('span', { class: 'warned' }, `${figure(rows)} warned`);
