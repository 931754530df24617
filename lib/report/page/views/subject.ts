import type { Chart } from '../../../define/panel.ts';
import type { Panel, Subject, Value } from '../../contents.ts';
import { bars } from '../charts/bars.ts';
import { seriesChart } from '../charts/series.ts';
import { type Child, el } from '../dom.ts';
import { card, pair, title } from '../layout.ts';
import { linkTo } from '../route.ts';
import { table } from '../table.ts';
import { figure, heading } from '../words.ts';

const MAX_BARS = 12;

/** A table with no more than these wraps its text. A wider one scrolls. */
const FEW_COLUMNS = 4;

export function subjectView({ dataset, description, panels }: Subject): Child {
  const link = el('a', { href: linkTo({ view: 'tables', dataset }) }, 'Its tables and columns');
  return [title(heading(dataset), description, link), panels.map(panelCard)];
}

function panelCard(panel: Panel): HTMLElement {
  const { title, note, rows, cut, chart } = panel;
  const grid =
    rows.length > 0
      ? rowTable(panel)
      : panel.columns.length > 0 && el('p', { class: 'note' }, 'It has no rows.');
  const limit = cut ? `Only the first ${figure(rows.length)} rows are shown.` : '';
  return card(
    title,
    [note, limit].filter(Boolean).join(' · '),
    chart && rows.length > 0 ? pair(chartOf(panel, chart), grid) : grid,
  );
}

function shown(column: string, value: Value | undefined): string | number | null {
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  // These are names rather than amounts: 2004, not 2,004.
  return typeof value === 'number' && /(^|_)(year|id|key)$/.test(column) ? String(value) : (value ?? null);
}

const decimalsOf = (values: readonly (Value | undefined)[]): number =>
  Math.max(
    0,
    ...values.map((value) => (typeof value === 'number' ? (figure(value).split('.')[1]?.length ?? 0) : 0)),
  );

function rowTable({ title, columns, rows }: Panel): HTMLElement {
  const element = table(
    title,
    rows,
    columns.map((column, index) => ({
      head: heading(column),
      cell: (row) => shown(column, row[index]),
      digits: decimalsOf(rows.map((row) => row[index])),
      kind: columns.length <= FEW_COLUMNS ? 'wrapping' : undefined,
    })),
  );
  element.classList.add('short');
  return element;
}

function chartOf({ title, columns, rows }: Panel, { type, x, y, series, axis = y }: Chart): Child {
  const cellOf = (row: readonly Value[], column: string): Value => row[columns.indexOf(column)] ?? null;
  const describe = (row: readonly Value[], column: string): string => {
    const cell = shown(column, cellOf(row, column));
    return typeof cell === 'string' ? cell : figure(cell);
  };
  const measured = rows.flatMap((row) => {
    const value = cellOf(row, y);
    const says = columns
      .filter((each) => each !== x)
      .map((each) => `${heading(each)}: ${describe(row, each)}`);
    return typeof value === 'number' ? [{ row, label: describe(row, x), value, says }] : [];
  });
  const drawn = measured.slice(0, MAX_BARS);
  if (type === 'bar') return bars(title, heading(axis), drawn, decimalsOf(drawn.map(({ value }) => value)));

  const points = measured.flatMap(({ row, label, value, says }) => {
    const place = cellOf(row, x);
    const point = { y: value, series: series ? describe(row, series) : '', says: [label, ...says] };
    return place === null ? [] : [{ ...point, x: typeof place === 'number' ? place : label }];
  });
  return points.length > 0 && seriesChart(title, { x: heading(x), y: heading(axis) }, points);
}
