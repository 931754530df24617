import type { Bars } from '../../../define/panel.ts';
import type { Panel, Subject, Value } from '../../contents.ts';
import { bars } from '../charts/bars.ts';
import { type Child, el } from '../dom.ts';
import { card, pair, title } from '../layout.ts';
import { table } from '../table.ts';
import { figure, heading } from '../words.ts';

const MAX_BARS = 12;

/** A table with no more than these wraps its text. A wider one scrolls. */
const FEW_COLUMNS = 4;

export function subjectView({ dataset, description, panels, tables }: Subject): Child {
  // A dataset without analyses has its charts drawn from its tables.
  const charted = panels.some(({ chart }) => chart);
  return [
    title(heading(dataset), description),
    panels.map((panel) => panelCard(panel, heading)),
    charted ? card('Tables', '', tables.map(folded)) : tables.map((panel) => panelCard(panel, String)),
  ];
}

function panelCard(panel: Panel, headOf: (column: string) => string): HTMLElement {
  const rows = panel.rows.length > 0 && rowTable(panel, headOf);
  return card(panel.title, noteOf(panel), panel.chart ? pair(barChart(panel, panel.chart), rows) : rows);
}

const folded = (panel: Panel): HTMLElement =>
  el(
    'details',
    {},
    el('summary', {}, panel.title),
    el('p', { class: 'note' }, noteOf(panel)),
    rowTable(panel, String),
  );

const noteOf = ({ note, rows, cut }: Panel): string =>
  cut ? `${note} The first ${rows.length} are listed.` : note;

function shown(column: string, value: Value | undefined): string | number | null {
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  // These are names rather than amounts: 2004, not 2,004.
  return typeof value === 'number' && /(^|_)(year|id|key)$/.test(column) ? String(value) : (value ?? null);
}

const decimalsOf = (values: readonly (Value | undefined)[]): number =>
  Math.max(
    ...values.map((value) => (typeof value === 'number' ? (figure(value).split('.')[1]?.length ?? 0) : 0)),
  );

function rowTable({ title, columns, rows }: Panel, headOf: (column: string) => string): HTMLElement {
  const element = table(
    title,
    rows,
    columns.map((column, index) => ({
      head: headOf(column),
      cell: (row) => shown(column, row[index]),
      digits: decimalsOf(rows.map((row) => row[index])),
      kind: columns.length <= FEW_COLUMNS ? 'wrapping' : undefined,
    })),
  );
  element.classList.add('short');
  return element;
}

function barChart({ title, columns, rows }: Panel, { label, value, axis }: Bars): HTMLElement {
  const describe = (row: readonly Value[], column: string): string => {
    const cell = shown(column, row[columns.indexOf(column)]);
    return typeof cell === 'string' ? cell : figure(cell);
  };
  const measured = rows.flatMap((row) => {
    const amount = row[columns.indexOf(value)];
    const says = columns
      .filter((each) => each !== label)
      .map((each) => `${heading(each)}: ${describe(row, each)}`);
    return typeof amount === 'number' ? [{ label: describe(row, label), value: amount, says }] : [];
  });
  return bars(title, heading(axis), measured.slice(0, MAX_BARS));
}
